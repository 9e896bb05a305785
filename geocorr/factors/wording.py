"""The verdicts in plain words. They speak of links, since no test here can show a cause."""

from typing import Any

import pandas as pd

from geocorr._core.phrases import p_value
from geocorr.factors.effects import FEWEST_DEFECTS, LEVEL
from geocorr.factors.verdicts import ALIKE, FOLLOWS, NO_EVIDENCE, UNTESTED

WELD = "distance to girth weld"
SEAM = "distance to seam"
CLOCK = "clock position"
NO_SIDE = "unknown"
_MOST_NAMED = 3
HOPELESS = 20  # a ratio beyond which there is no use in giving a figure
_NO_CAUSE = "a link does not prove a cause"


def subject(side: str) -> str:
    """Name the corrosion of one wall side."""
    return "corrosion with no stated wall side" if side == NO_SIDE else f"{side} corrosion"


def times(ratio: float) -> str:
    """Show a ratio with the digits that it deserves.

    >>> [times(ratio) for ratio in (1.043, 2.14, 13.6)]
    ['1.04', '2.1', '14']
    """
    return f"{ratio:.{2 if ratio < 1.25 else 1 if ratio < 9.95 else 0}f}"


def answer(verdicts: pd.DataFrame, soil: str | None) -> list[str]:
    """Answer in three sentences: for each wall side, and then for the soil and the limits."""
    tested = verdicts[verdicts["verdict"] != UNTESTED]
    sides = ["external", "internal"]
    missing = [side for side in sides if side not in set(tested["side"])]
    if NO_SIDE in set(tested["side"]) and missing:
        sides = [NO_SIDE, *(side for side in sides if side not in missing)]
    sentences = [_on_side(tested[tested["side"] == side], side) for side in sides]
    if len(sides) == 1:
        sentences.append("Give the defects' wall side to test inside and outside apart.")
    return [*sentences, _on_limits(_for_soil(verdicts, soil), has_soil=soil is not None)]


def _on_side(verdicts: pd.DataFrame, side: str) -> str:
    name = subject(side).capitalize()
    if verdicts.empty:
        return (
            f"{name} cannot be tested: there is too little of it, or no factor to test it against."
        )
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
    return f"{row.factor} ({contrast(row)}{twin})"


def contrast(row: Any) -> str:
    """Say how much worse the corrosion is, and where, for each measure that is linked."""
    parts: dict[str, list[str]] = {}
    if row.density_p <= LEVEL:
        parts[row.worse_in] = [f"{times(row.effect)} times as dense"]
    if row.depth_p <= LEVEL:
        parts.setdefault(row.depth_worse_in, []).append(f"{times(row.depth_effect)} times as deep")
    return "; ".join(f"{where}: {' and '.join(sizes)}" for where, sizes in parts.items())


def _for_soil(verdicts: pd.DataFrame, soil: str | None) -> Any:
    """Return the soil's verdict for the outside of the pipe, if it could be tested."""
    rows = verdicts[(verdicts["factor"] == soil) & (verdicts["side"] != "internal")]
    return next(rows[rows["verdict"] != UNTESTED].itertuples(), None)


def _on_limits(soil: Any, has_soil: bool) -> str:
    if soil is None:
        reason = "could not be tested" if has_soil else "was not given"
        return f"The soil {reason}, and {_NO_CAUSE}: something untried may lie behind it."
    if soil.verdict == NO_EVIDENCE:
        return f"Soil shows no link, though {_could_be_missed(soil)}, and {_NO_CAUSE}."
    if soil.verdict == FOLLOWS:
        return f"Soil adds nothing once {soil.other_factor} is known, and {_NO_CAUSE}."
    return f"Soil is among the links, but {_NO_CAUSE}: something untried may lie behind it."


def _could_be_missed(row: Any) -> str:
    if not row.detectable < HOPELESS:
        return "even a large effect could be missed on this line"
    return f"an effect of under {times(row.detectable)} times the density could be missed"


def on_soil(verdicts: pd.DataFrame, soil: str) -> str:
    """Say whether soil explains the corrosion."""
    row = _for_soil(verdicts, soil)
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
