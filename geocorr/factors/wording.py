"""The verdicts in plain words. They speak of links, since no test here can show a cause."""

from typing import Any

import pandas as pd

from geocorr._core.phrases import p_value
from geocorr.factors.effects import FEWEST_DEFECTS, LEVEL
from geocorr.factors.verdicts import ALIKE, FOLLOWS, NO_EVIDENCE, UNTESTED

SOIL = "soil"
WALL = "wall"
WELD = "distance to girth weld"
SEAM = "distance to seam"
CLOCK = "clock position"
NO_SIDE = "unknown"
_MOST_NAMED = 3
_BEYOND_COUNTING = 100


def subject(side: str) -> str:
    """Name the corrosion of one wall side."""
    return "corrosion with no stated wall side" if side == NO_SIDE else f"{side} corrosion"


def times(ratio: float) -> str:
    """Show a ratio with the digits that it deserves.

    >>> [times(ratio) for ratio in (1.043, 2.14, 13.6)]
    ['1.04', '2.1', '14']
    """
    if ratio > _BEYOND_COUNTING:
        return f"over {_BEYOND_COUNTING}"
    return f"{ratio:.{2 if ratio < 1.25 else 1 if ratio < 9.95 else 0}f}"


def answer(verdicts: pd.DataFrame, has_soil: bool, of_soil: list[str]) -> list[str]:
    """Answer in three sentences: one for each wall side, and one for the soil and the limits.

    `of_soil` names the other factors that come from the soil's own file.
    """
    sides = ["external", "internal"]
    if NO_SIDE in set(verdicts["side"]):
        sides = [NO_SIDE, *(side for side in sides if side in set(verdicts["side"]))]
    sentences = [_on_side(verdicts[verdicts["side"] == side], side) for side in sides]
    if len(sides) == 1:
        sentences.append("Give the defects' wall side to test inside and outside apart.")
    caveat = "; and no link here proves a cause" if verdicts["explains"].any() else ""
    return [*sentences, f"{_on_soil_in_brief(verdicts, has_soil, of_soil)}{caveat}."]


def _on_side(verdicts: pd.DataFrame, side: str) -> str:
    name = subject(side).capitalize()
    if verdicts.empty:
        return f"{name} was not tested: the listing has none, or nothing to test it against."
    verdicts = verdicts[verdicts["verdict"] != UNTESTED]
    if verdicts.empty:
        return f"{name} is too scarce, or lies in too few places, to be tested against the factors."
    linked = verdicts[verdicts["explains"]]
    if linked.empty:
        tried = "the one factor" if len(verdicts) == 1 else f"any of the {len(verdicts)} factors"
        return f"There is no evidence that {subject(side)} goes with {tried} tried."
    named: list[Any] = []
    for row in linked.itertuples():
        if all(row.other_factor != earlier.factor for earlier in named):
            named.append(row)
    parts = [_link(row) for row in named[:_MOST_NAMED]]
    if len(named) > _MOST_NAMED:
        parts.append(f"{len(named) - _MOST_NAMED} more")
    joined = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
    return f"{name} goes with {joined}."


def _link(row: Any) -> str:
    twin = f"; it cannot be told apart from {row.other_factor}" if row.verdict == ALIKE else ""
    hidden = "; a thicker wall also hides shallow defects" if row.factor == WALL else ""
    return f"{row.factor} ({contrast(row)}{twin}{hidden})"


def contrast(row: Any) -> str:
    """Say how much worse the corrosion is, and where, for each measure that is linked."""
    parts: dict[str, list[str]] = {}
    if row.density_p <= LEVEL:
        parts[row.worse_in] = [f"{times(row.effect)} times as dense"]
    if row.depth_p <= LEVEL:
        parts.setdefault(row.depth_worse_in, []).append(f"{times(row.depth_effect)} times as deep")
    return "; ".join(f"{where}: {' and '.join(sizes)}" for where, sizes in parts.items())


def _for_soil(verdicts: pd.DataFrame) -> Any:
    """Return the soil's verdict for the outside of the pipe, if it could be tested."""
    rows = verdicts[(verdicts["factor"] == SOIL) & (verdicts["side"] != "internal")]
    return next(rows[rows["verdict"] != UNTESTED].itertuples(), None)


def _linked_properties(verdicts: pd.DataFrame, of_soil: list[str]) -> str:
    rows = verdicts[verdicts["factor"].isin(of_soil) & (verdicts["side"] != "internal")]
    return " and ".join(rows["factor"][rows["explains"].astype(bool)].unique())


def _on_soil_in_brief(verdicts: pd.DataFrame, has_soil: bool, of_soil: list[str]) -> str:
    soil = _for_soil(verdicts)
    if properties := _linked_properties(verdicts, of_soil):
        return f"Soil is among the links, through its {properties}"
    if soil is None:
        return "Soil could not be tested" if has_soil else "No soil layer was given"
    if soil.verdict == NO_EVIDENCE:
        return f"Soil shows no link, though {_could_be_missed(soil)}"
    if soil.verdict == FOLLOWS:
        return f"Soil adds nothing once {soil.other_factor} is known"
    return "Soil is among the links"


def _could_be_missed(row: Any) -> str:
    if pd.isna(row.detectable):
        return "even a large effect could be missed on this line"
    return f"an effect of under {times(row.detectable)} times the density could be missed"


def on_soil(verdicts: pd.DataFrame, of_soil: list[str]) -> str:
    """Say whether soil explains the corrosion."""
    row = _for_soil(verdicts)
    properties = _linked_properties(verdicts, of_soil)
    if properties and not (row and row.explains):
        return f"Soil goes with the corrosion through its {properties}, and not through its class."
    if row is None:
        return (
            f"There is no evidence either way on soil: the test needs {FEWEST_DEFECTS} defects of "
            "external corrosion and two soils on the inspected line."
        )
    p_values = {"density": row.density_p, "depth": row.depth_p}
    tests = ", ".join(f"{name} {p_value(p)}" for name, p in p_values.items() if pd.notna(p))
    if row.verdict == NO_EVIDENCE:
        return (
            f"There is no evidence that soil explains the {subject(row.side)}. Its density and "
            f"depth differ between soils no more than clustering alone would make them ({tests}). "
            f"But {_could_be_missed(row)}."
        )
    measures = " and ".join(name for name, p in p_values.items() if p <= LEVEL)
    remarks = {
        FOLLOWS: f" But it adds nothing once {row.other_factor} is known.",
        ALIKE: f" It cannot be told apart from {row.other_factor}.",
    }
    return (
        f"Soil goes with the {measures} of the {subject(row.side)} ({tests}). The worst is "
        f"{contrast(row)}.{remarks.get(row.verdict, '')} That shows a link, not a cause."
    )
