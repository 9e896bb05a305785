"""Finding the model, flow stress and factor that reproduce another party's pressures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.reliability.burst import MODELS, MODIFIED_B31G_2012
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import FLOW_MARGIN

CLOSE = 0.02  # the share by which two pressures may differ and still agree
# Design factors of the common codes, and the inverses of their safety factors.
USUAL_FACTORS = (1.0, 0.9, 0.8, 0.72, 1 / 1.5, 0.6, 0.5, 0.4)
USUAL_ALLOWANCES = (0.1, 0.15)  # the tolerance that some vendors add to depths

_SHARE_THAT_MUST_AGREE = 0.9
_SEARCH_SIZE = 400


def _modified_b31g_mean_flow(flaws: Flaws) -> Floats:
    flow = (flaws.smys + flaws.smts) / 2
    return MODELS["modified_b31g"](flaws) * flow / (flaws.smys + FLOW_MARGIN)


def _b31g_with_margin(flaws: Flaws) -> Floats:
    return MODELS["b31g"](flaws) * (flaws.smys + FLOW_MARGIN) / (1.1 * flaws.smys)


_FORMULAS: dict[str, Callable[[Flaws], Floats]] = {
    "modified B31G, flow stress SMYS + 69 MPa": MODELS["modified_b31g"],
    "original B31G, flow stress 1.1 SMYS": MODELS["b31g"],
    "modified B31G, flow stress 1.1 SMYS": MODIFIED_B31G_2012,
    "DNV-RP-F101 capacity": MODELS["dnv"],
    "DNV-RP-F101 Part B": lambda flaws: MODELS["dnv"](flaws) / 1.05,
    "DNV-RP-F101 Part B, modelling factor 0.9": lambda flaws: MODELS["dnv"](flaws) * 0.9 / 1.05,
    "modified B31G, flow stress (SMYS + SMTS) / 2": _modified_b31g_mean_flow,
    "original B31G, flow stress SMYS + 69 MPa": _b31g_with_margin,
    "PCORRC": MODELS["pcorrc"],
}


@dataclass(frozen=True)
class Recipe:
    """One way to work out a pressure. A capped one never passes that of sound pipe at yield."""

    formula: str
    factor: float = 1.0
    is_capped: bool = False
    depth_allowance: float = 0.0

    def __call__(self, flaws: Flaws) -> Floats:
        """Return the pressure in MPa."""
        burst = _FORMULAS[self.formula](
            flaws.with_changes(depth=flaws.depth + self.depth_allowance)
        )
        at_yield = 2 * flaws.wall * flaws.smys / flaws.diameter
        return self.factor * (np.minimum(burst, at_yield) if self.is_capped else burst)

    def __str__(self) -> str:
        parts = [self.formula]
        if self.factor != 1:
            parts.append(f"factor {self.factor:.3g}")
        if self.is_capped:
            parts.append("capped at the design pressure")
        if self.depth_allowance:
            parts.append(f"depths + {self.depth_allowance:.0%} of the wall")
        return ", ".join(parts)


@dataclass(frozen=True)
class Pressures:
    """Another party's pressures in MPa, each known to within the share `rounding`."""

    values: Floats
    rounding: Floats

    def __getitem__(self, index: Any) -> "Pressures":
        return Pressures(self.values[index], self.rounding[index])


@dataclass(frozen=True)
class Match:
    """A recipe, and the share by which it exceeds each of the other party's pressures."""

    recipe: Recipe
    excess: Floats
    rounding: Floats

    @property
    def errors(self) -> Floats:
        """The differences that rounding does not explain."""
        return np.maximum(np.abs(self.excess) - self.rounding, 0.0)

    @property
    def error(self) -> float:
        """The difference that nine rows in ten stay within."""
        return float(np.quantile(self.errors, _SHARE_THAT_MUST_AGREE, method="higher"))

    @property
    def agrees(self) -> bool:
        """Whether the recipe reproduces the pressures."""
        return self.error <= CLOSE


def best_match(
    flaws: Flaws,
    pressures: Pressures,
    factors: tuple[float, ...] | None = (1.0,),
    allowances: tuple[float, ...] = (0.0,),
) -> Match:
    """Find the recipe that comes closest, with one of `factors`, or with any if that is None.

    Of recipes that do about equally well, the more usual one wins.

    >>> pipe = {"width": 50, "diameter": 273.1, "wall": 6.35, "smys": 358, "smts": 455, "maop": 9}
    >>> flaws = Flaws.of(depth=[0.2, 0.5, 0.7], length=[30, 200, 90], **pipe)
    >>> theirs = Pressures(0.6 * MODELS["b31g"](flaws), np.zeros(3))
    >>> print(best_match(flaws, theirs, USUAL_FACTORS).recipe)
    original B31G, flow stress 1.1 SMYS, factor 0.6
    """
    sample = slice(None, None, 1 + len(flaws) // _SEARCH_SIZE)
    matches = _matches(flaws[sample], pressures[sample], factors, allowances)
    best = next(matches)
    for match in matches:
        if best.error < CLOSE / 10:
            break
        if match.error < best.error * 0.7:
            best = match
    return _match(best.recipe, flaws, pressures)


def _matches(
    flaws: Flaws,
    pressures: Pressures,
    factors: tuple[float, ...] | None,
    allowances: tuple[float, ...],
) -> Iterator[Match]:
    caps = (False,) if factors == (1.0,) else (False, True)
    for allowance, is_capped, formula in product(allowances, caps, _FORMULAS):
        recipe = Recipe(formula, 1.0, is_capped, allowance)
        factor = float(np.median(pressures.values / np.maximum(recipe(flaws), 1e-9)))
        if factors is not None:
            factor = factors[np.argmin(np.abs(np.array(factors) - factor))]
        yield _match(replace(recipe, factor=factor), flaws, pressures)


def _match(recipe: Recipe, flaws: Flaws, pressures: Pressures) -> Match:
    return Match(recipe, recipe(flaws) / pressures.values - 1, pressures.rounding)
