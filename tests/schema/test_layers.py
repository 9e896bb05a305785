import numpy as np
import pandas as pd

from geocorr.schema.layers import shape_of, typed


def test_declared_columns_come_first_with_their_types_even_if_null():
    rows = {"note": "x", "repaired": [True, None], "soil": None, "source_row": [1, None]}
    table = typed("defects", pd.DataFrame(rows | {"defect_id": [1.0, 2.0]}, index=[7, 8]))
    assert (table.columns[0], table.columns[-1]) == ("defect_id", "note")
    assert list(table.index) == [0, 1]
    assert table.dtypes.astype(str).to_dict() == {
        "defect_id": "int32",
        "source_row": "Int32",
        "repaired": "boolean",
        "soil": "str",
        "note": "str",
    }


def test_infinity_is_stored_as_null():
    table = typed("defects", pd.DataFrame({"erf": [0.5, np.inf]}))
    assert list(table["erf"].isna()) == [False, True]


def test_any_segmentation_is_a_line_and_a_users_layer_is_a_plain_table():
    assert [shape_of(name) for name in ("segments_mine", "defects", "mine")] == [
        "line",
        "point",
        None,
    ]
