"""A burst model's formula with one flaw's numbers in it. The formula is the model's docstring."""

import inspect
import re
from collections.abc import Mapping

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.shown_units import Units
from geocorr._core.units import factor, in_words
from geocorr.reliability import formulas
from geocorr.reliability.burst import BurstModel
from geocorr.reliability.flaws import Flaws


def burst_working(model: BurstModel, flaw: Flaws, show: Units) -> list[str]:
    """Set out the inputs, the terms and the formula of a single flaw's burst pressure."""
    formula = inspect.getdoc(model.formula) or ""
    size = factor("mm", show.size_unit)
    stress = factor("mpa", show.pressure_unit.lower())
    # The margin on the yield strength is the only constant of any formula that has a unit.
    margin = formulas.FLOW_MARGIN
    formula = formula.replace(f"Sy + {margin:g}", f"Sy + {margin * stress:.5g}")
    inputs = {
        "D": size * flaw.diameter, "t": size * flaw.wall, "x": flaw.depth, "L": size * flaw.length,
        "w": size * flaw.width, "Sy": stress * flaw.smys, "Su": stress * flaw.smts,
    }  # fmt: skip
    terms = _terms_in(formula, flaw)

    with_maop = inputs | {"MAOP": stress * flaw.maop}
    given = [f"{symbol} = {value:.5g}" for symbol, value in with_maop.items()]
    lines = [
        f"Inputs, in {in_words(show.size_unit)} and {show.pressure_unit} (x is depth over wall)",
        "  " + ", ".join(given),
        "",
        f"Burst pressure: {show.model_name(model.title)}",
    ]
    lines += [f"  {definition}  ->  {value:.5g}" for definition, value in terms.values()]
    lines += [f"  {line}" for line in formula.splitlines()]
    if "\n" not in formula:  # a longer one has cases
        values = inputs | {symbol: value for symbol, (_, value) in terms.items()}
        lines.append(f"  {_with_numbers(formula, values)}")
    return lines


def _terms_in(formula: str, flaw: Flaws) -> dict[str, tuple[str | None, Floats]]:
    """Return the definition and value of each derived term that a formula uses."""
    terms = {
        "z": ("z = L^2 / (D t)", flaw.length**2 / (flaw.diameter * flaw.wall)),
        "v": ("v = w / (pi D)", np.minimum(flaw.width / (np.pi * flaw.diameter), 1)),
        "M": (formulas.folias.__doc__, formulas.folias(flaw)),
        "n": (formulas.hardening.__doc__, formulas.hardening(flaw)),
    }
    symbols = set(re.findall(r"[A-Za-z]+", formula))
    if "M" in symbols:
        symbols.add("z")
    return {symbol: term for symbol, term in terms.items() if symbol in symbols}


def _with_numbers(formula: str, values: Mapping[str, Floats | float]) -> str:
    """Put numbers in place of symbols, and write out the products.

    >>> _with_numbers("P = 2t Sy / D, with D in mm", {"t": 5, "Sy": 400, "D": 200})
    'P = 2 * 5 * 400 / 200'
    """
    equation = formula.split(", with")[0]
    spaced = re.sub(r"(?<=\d)(?=[tx]\b)", " ", equation)
    after_factor = r"(?:(?<=[\w)])(?P<space> ?))?"
    symbol = rf"\b(?P<symbol>{'|'.join(values)})\b(?! =)"

    def as_number(match: re.Match[str]) -> str:
        times = " * " if match["space"] else ""
        return f"{times}{values[match['symbol']]:.5g}"

    return re.sub(after_factor + symbol, as_number, spaced)
