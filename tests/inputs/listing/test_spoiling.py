"""Sound synthetic listings, each spoilt in one ordinary way, never look safer in silence."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import geocorr
from geocorr import GeocorrError
from geocorr.inputs.words.labels import meaning

from helpers import project, straight
from reading import reading

LENGTH_M = 3000
SPOILINGS_EACH = 26  # for 4 listings and 5 ways: 520 in all
UNKNOWN = ["Zork", "Qx7", "Col_12", "Wartość", "Arvo", "值", "Field 3", "Mått"]
TRANSLATIONS = [
    "Korozja", "Syöpymä", "Metaalverlies", "Godstap", "Fémveszteség", "Lasnaad", "Hitsi", "Spoina",
    "Schweißnaht", "Pérdida de metal", "Corrosione", "Mansjett", "減肉", "Varrat", "Coroziune",
]  # fmt: skip
TEXTS = [
    "Total", "TotalEnergies", "Max", "Sum:", "see note", "n/a", "-", "Distance", "#REF!", "Итого",
    "x",
]  # fmt: skip
WRONG_UNITS = {
    "distance": ["m", "ft", "km", "mm", "yd"],
    "depth": ["%", "fraction", "mm", "in", "mil"],
    "length": ["mm", "in", "cm", "m", "ft"],
    "width": ["mm", "in", "cm"],
    "wall": ["mm", "in", "cm", "mil"],
}
ASSESSED_BY = [
    "chainage_m", "depth_pct", "length_mm", "width_mm", "wall_mm", "smys_mpa", "repaired",
    "counted", "joint", "kind",
]  # fmt: skip


def true_rows():
    """Welds, defects and a sleeve on a line whose pipe is partly weaker than the project's."""
    rng = np.random.default_rng(14)
    lengths = rng.uniform(11.2, 12.4, 240).round(2)
    welds = pd.DataFrame({"at": np.r_[0, lengths.cumsum()[:-1]], "joint_length": lengths})
    welds = welds.assign(joint=10 * (welds.index + 1), kind="Girth weld", weld_at=welds["at"])
    welds["wall"] = np.where(
        welds.index // 60 == 1, 4.8, np.where(welds.index // 60 == 3, 7.9, 6.35)
    )
    welds["grade"] = np.where(welds.index // 40 == 4, "X42", "X52")
    losses = welds.sample(45, replace=True, random_state=rng).assign(
        kind="Metal loss",
        offset=rng.uniform(1.5, 10, 45).round(2),
        depth=rng.integers(12, 68, 45),
        length=rng.integers(15, 190, 45),
        width=rng.integers(15, 90, 45),
        clock=[f"{hour}:30" for hour in rng.integers(1, 12, 45)],
        side=rng.choice(["External", "Internal"], 45),
    )
    losses["at"] = (losses["weld_at"] + losses["offset"]).round(2)
    under = losses["at"].iloc[0]
    sleeve = pd.DataFrame(
        {"at": [under - 0.5, under + 0.5], "kind": ["Sleeve start", "Sleeve end"]}
    )
    return pd.concat([welds, losses, sleeve]).sort_values("at", ignore_index=True)


@cache
def sound_listing(style):
    """Return a listing in one vendor's style, and the units that its project gives."""
    rows = true_rows()
    is_weld = rows["kind"] == "Girth weld"
    if style == "tally":
        columns = {
            "Log distance [m]": rows["at"],
            "Feature type": rows["kind"],
            "Joint no.": rows["joint"].where(is_weld),
            "Joint length [m]": rows["joint_length"].where(is_weld),
            "Wall thickness [mm]": rows["wall"].where(is_weld),
            "Grade": rows["grade"].where(is_weld),
            "To U/S weld [m]": -rows["offset"],
            "Depth [%]": rows["depth"],
            "Length [mm]": rows["length"],
            "Width [mm]": rows["width"],
            "Clock": rows["clock"],
            "Surface": rows["side"],
        }
        return pd.DataFrame(columns), {}
    if style == "imperial":
        columns = {
            "Event": rows["kind"],
            "Odometer": rows["at"] / 0.3048,
            "WT": (rows["wall"] / 25.4).round(3),
            "SMYS (psi)": rows["grade"].map({"X42": 42000, "X52": 52000}),
            "Depth": rows["depth"],
            "Length": (rows["length"] / 25.4).round(2),
            "Width": (rows["width"] / 25.4).round(2),
        }
        return pd.DataFrame(columns), {"distance": "ft", "depth": "%", "length": "in", "wall": "in"}
    if style == "offsets":
        columns = {
            "Joint": rows["joint"],
            "Weld odometer (m)": rows["weld_at"],
            "Offset (m)": rows["offset"],
            "Type": rows["kind"],
            "WT (mm)": rows["wall"],
            "Depth (mm)": rows["depth"] * rows["wall"] / 100,
            "Length (mm)": rows["length"],
        }
        return pd.DataFrame(columns).dropna(subset="Joint"), {}
    rows = rows[rows["kind"] == "Metal loss"]
    columns = {
        "operator": "Acme",
        "distance_m": rows["at"],
        "kind": "corrosion",
        "depth_pct": rows["depth"],
        "length_mm": rows["length"],
        "wall_mm": rows["wall"],
    }
    return pd.DataFrame(columns), {}


def rename_a_header(rows, units, rng):
    old = rng.choice(rows.columns)
    keeps_unit = rng.random() < 0.5
    unit = old[max(old.find(" ["), old.find(" (")) :] if old.endswith(("]", ")")) else ""
    return rows.rename(columns={old: rng.choice(UNKNOWN) + unit * keeps_unit}), units


def translate_a_label(rows, units, rng):
    column = next(name for name in ("Feature type", "Event", "Type", "kind") if name in rows)
    label = rng.choice(rows[column].unique())
    # A word of another language that means the same, or one that geocorr does not know.
    is_loss = label in ("Metal loss", "corrosion")
    kinds = {word: meaning(word).kind for word in TRANSLATIONS}
    same = {"corrosion"} if is_loss else {"girth_weld"} if label == "Girth weld" else set()
    word = rng.choice([word for word, kind in kinds.items() if kind in {"unknown", *same}])
    return rows.assign(**{column: rows[column].replace(label, word)}), units


def declare_a_wrong_unit(rows, units, rng):
    role = rng.choice(list(WRONG_UNITS))
    return rows, units | {role: rng.choice([u for u in WRONG_UNITS[role] if u != units.get(role)])}


def duplicate_a_column(rows, units, rng):
    rows = rows.copy()
    name = rng.choice(rows.columns)
    rows.insert(rng.integers(rows.shape[1]), name, rows[name].to_numpy(), allow_duplicates=True)
    return rows, units


def overwrite_a_first_cell(rows, units, rng):
    rows = rows.astype({rows.columns[0]: object})
    has_depth = rows.filter(regex="(?i)depth").notna().any(axis=1).to_numpy()
    candidates = np.flatnonzero(has_depth) if rng.random() < 0.6 else np.arange(len(rows))
    rows.iloc[rng.choice([*candidates, candidates[-1]]), 0] = rng.choice(TEXTS)
    return rows, units


def by_kilometre(rows, units):
    tables = {"segmentation": {"methods": "static"}, "forecast": {"years": 0}}
    given = project(rows, straight(LENGTH_M), inspection={"units": units}, **tables)
    return geocorr.assess(given).segments("static")["pf"].to_numpy()


PF_AS_READ = {}


@cache
def sound_pf(style):
    return by_kilometre(*sound_listing(style))


@cache
def sound_reading(style):
    rows, units = sound_listing(style)
    return reading(rows, LENGTH_M, units=units)


STYLES = ["tally", "imperial", "offsets", "defects only"]
WAYS = [
    rename_a_header,
    translate_a_label,
    declare_a_wrong_unit,
    duplicate_a_column,
    overwrite_a_first_cell,
]


@pytest.mark.parametrize("style", STYLES)
def test_a_sound_listing_raises_no_doubt(style):
    result = sound_reading(style)
    truth = true_rows().query("kind == 'Metal loss'")
    assert not result.doubts
    assert result.column("chainage_m") == pytest.approx(list(truth["at"]), abs=0.01)
    assert result.column("wall_mm") == pytest.approx(list(truth["wall"]), abs=0.02)


def silent_harm(style, rows, units):
    """Say how a spoilt listing looks safer or moves a defect with no doubt; None if it does not."""
    try:
        spoilt = reading(rows, LENGTH_M, units=units)
    except GeocorrError:
        return None
    if spoilt.doubts:
        return None
    before = sound_reading(style).run.defects
    after = spoilt.run.defects
    if before[ASSESSED_BY].equals(after[ASSESSED_BY]):
        return None
    if (after["chainage_m"] - before["chainage_m"]).abs().max() > 1:
        return "a defect moved"
    # Spoilings that are read alike have the same Pf, which is worked out once.
    as_read = (after[ASSESSED_BY].to_csv(), str(spoilt.run.inspected.edges))
    if as_read not in PF_AS_READ:
        PF_AS_READ[as_read] = by_kilometre(rows, units)
    is_kept = PF_AS_READ[as_read] >= 0.9 * sound_pf(style)
    return None if is_kept.all() else "a kilometre's Pf fell"


@pytest.mark.parametrize("spoil", WAYS)
@pytest.mark.parametrize("style", STYLES)
def test_no_spoiling_lowers_a_pf_or_moves_a_defect_in_silence(style, spoil):
    rng = np.random.default_rng([STYLES.index(style), WAYS.index(spoil)])
    for _ in range(SPOILINGS_EACH):
        rows, units = spoil(*sound_listing(style), rng)
        assert not silent_harm(style, rows, units), (list(rows.columns), units)
