import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocorr._core.units import quantity
from geocorr.inputs.listing.clock import parse_clock
from geocorr.inputs.tables.cells import TEXT
from geocorr.inputs.tables.numbers import parse_numbers
from geocorr.inputs.words.headers import LOOSE, fit, parse_header
from geocorr.inputs.words.labels import meaning

INCHES = {
    "in": 1,
    "inches": 1,
    "FT": 12,
    "feet": 12,
    "yd": 36,
    "mile": 63360,
    "mils": 1e-3,
    "mm": 1 / 25.4,
    "km": 1e6 / 25.4,
}


@given(st.floats(0, 1e6), st.sampled_from(list(INCHES)), st.sampled_from(["", " ", "  "]))
def test_quantities_convert(value, unit, space):
    assert quantity(f"{value!r}{space}{unit}", "mm") == pytest.approx(value * INCHES[unit] * 25.4)


@given(
    st.sampled_from(["{} [{}]", "{} ({})", "{}, {}", "{}_{}", "{}\n[{}.]", "{} {}"]),
    st.sampled_from(["mm", "ft", "in", "m"]),
    st.booleans(),
)
def test_header_units(form, unit, upper):
    header = form.format("Length", unit)
    assert parse_header(header.upper() if upper else header).unit == unit


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=8),
    st.sampled_from(
        [("", "."), (",", "."), (".", ","), (" ", ","), ("'", "."), ("\u00a0", ","), ("", ",")]
    ),
    st.booleans(),
)
def test_numbers_in_any_style(hundredths, marks, mark_is_known):
    values = np.array(hundredths) / 100
    texts = [f"{v:,.2f}".translate({44: marks[0], 46: marks[1]}) for v in values]
    found = parse_numbers(pd.Series(texts, dtype=TEXT), marks[1] if mark_is_known else None)
    assert list(found.values) == list(values)


@given(st.text(max_size=12))
def test_any_text_is_a_number_blank_or_unreadable(text):
    found = parse_numbers(pd.Series([text, "x"], dtype=TEXT), ".")
    assert not np.isinf(found.values).any()
    assert not (found.unreadable & np.isfinite(found.values)).any()
    assert found.unreadable[1]


@given(st.lists(st.integers(0, 719), max_size=20), st.integers(0, 6))
def test_clock_in_any_style(minutes, style):
    minutes = [*minutes, 437, 688, 59]
    write = [
        lambda m: f"{m // 60 or 12}:{m % 60:02}",
        lambda m: f"{m // 60},{m % 60:02}",
        lambda m: datetime.time(m // 60, m % 60),
        lambda m: datetime.timedelta(minutes=m),
        lambda m: m / 1440,
        lambda m: m / 2,
        lambda m: m / 60,
    ][style]
    degrees, _ = parse_clock(pd.Series([write(m) for m in minutes], dtype=object))
    assert degrees == pytest.approx(np.array(minutes) / 2)


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        (
            "distance",
            ["Abs. Distance (m)", "ODOMETER_FT", "Log distance [m]", "Дистанция, м", "Station"],
        ),
        (
            "depth",
            [
                "Peak Depth (%WT)",
                "% Depth",
                "Max. depth, mm",
                "d/t",
                "Wall Loss %",
                "Dent/Metal Loss Depth [%]",
            ],
        ),
        ("length", ["Axial Length (mm)", "Feature length", "L [mm]", "Comprimento (mm)"]),
        ("width", ["Circ. Width (in)", "W (mm)"]),
        ("wall", ["Nominal WT (mm)", "t [in]", "Wall Thk", "W.T. (mm)"]),
        ("clock", ["O'Clock", "Orientation (hh:mm)", "Clock position h:min"]),
        ("weld_offset", ["Dist. to U/S Weld (m)", "Relative distance, m"]),
    ],
)
def test_headers_fit_their_role_and_no_other(role, headers):
    for header in headers:
        roles = ("distance", "depth", "length", "width", "wall", "clock", "weld_offset")
        assert [r for r in roles if fit(header, r) in range(LOOSE)] == [role], header


@pytest.mark.parametrize(
    ("role", "header"),
    [
        ("depth", "Depth of Cover (m)"),
        ("depth", "Depth tolerance [%]"),
        ("length", "Joint Length"),
        ("wall", "Remaining WT (mm)"),
        ("distance", "Distance to marker"),
    ],
)
def test_look_alike_headers_do_not_fit(role, header):
    assert fit(header, role) is None


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        (
            "corrosion",
            [
                "EXT ML",
                "Metal loss near girth weld",
                "Anomaly - Corrosion",
                "Girth weld corrosion",
                "COCL",
                "Corrosion, under sleeve",
                "Коррозия",
            ],
        ),
        ("manufacturing", ["Metal Loss (MFG)", "metal loss-manufacturing anomaly"]),
        (
            "girth_weld",
            ["GW", "WELD", "Girth weld - start of sleeve", "Weld; change in wall thickness"],
        ),
        ("dent", ["Dent w/ metal loss", "DENP", "Seam Weld Dent"]),
        ("sleeve", ["WSLB", "Repair - Welded sleeve end", "Start Composite Wrap"]),
        ("recoat", ["Start Repair Marker", "End Recoat"]),
        ("other", ["Corrosion coupon", "Longitudinal weld"]),
        ("unknown", ["Xyzzy"]),
    ],
)
def test_labels(kind, labels):
    assert {label: meaning(label).kind for label in labels} == dict.fromkeys(labels, kind)
