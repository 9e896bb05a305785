"""The digs, as the map's scripts are given them."""

from typing import Any

import pandas as pd

from geocorr.report.answer import digs_of, due_text, is_dated
from geocorr.report.display import Display
from geocorr.report.map.packing import packed, packed_texts
from geocorr.schema.layers import Layers

_WHOLE_NUMBERS = ("dig_id", "year", "n_defects", "committed")
_CHAINAGES = ("from_m", "to_m", "chainage_m")


def dig_data(layers: Layers, show: Display) -> dict[str, Any]:
    """Return the digs by column, since a long line has tens of thousands."""
    digs = digs_of(layers)
    has_date = is_dated(layers)
    dues = pd.Series([due_text(dig, has_date) for dig in digs.itertuples()])
    holds = digs["reduced_pressure_mpa"].map(show.pressure_limit, na_action="ignore")
    return {
        **{name: packed(digs[name], 1) for name in _WHOLE_NUMBERS},
        **{name: packed(digs[name]) for name in _CHAINAGES},
        "basis": packed_texts(digs["basis"]),
        "reason": packed_texts(digs["reason"]),
        "due": packed_texts(dues),
        "hold": packed_texts(holds),
    }
