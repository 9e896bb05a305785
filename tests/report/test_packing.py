import numpy as np
import pandas as pd

import geocorr
from geocorr.report.map.packing import packed, packed_texts

from helpers import AWKWARD_NAMES, defects, project

# Each is at an edge of a way of packing.
COLUMNS = {
    "empty": [],
    "blank": [np.nan, np.nan],
    "same": [6.5, 6.5],
    "same but for a blank": [6.5, np.nan],
    "last of one byte": [1000, 1127, np.nan],
    "first of two bytes": [1000, 1127.5, np.nan],
    "negative": [-30, -0.5],
    "too wide for whole numbers": [0, 1e12],
}


def test_the_page_reads_back_what_is_packed(read_map):
    settings = project(defects([1]), segmentation={"methods": "whole"})
    page = read_map(geocorr.assess(settings)).page
    texts = [*AWKWARD_NAMES, None, *AWKWARD_NAMES]
    table = {name: packed(values, 0.5) for name, values in COLUMNS.items()}
    table |= {"texts": packed_texts(pd.Series(texts)), "none": packed_texts(pd.Series([None]))}
    read = page.evaluate(
        """async (table) => {
            const { unpackTable } = await import("geocorr/arrays.js");
            return Object.values(unpackTable(table)).map((column) => [...column]);
        }""",
        table,
    )
    np.testing.assert_equal(read, [*COLUMNS.values(), texts, [None]])
