"""The depth of the deepest external pit, as a power of age in each class of soil."""

import re
from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Floats, Objects

OTHER = "other"
TEXTURES = ("clay", "clay_loam", "sandy_clay_loam", OTHER)


@dataclass(frozen=True)
class PitLaw:
    """Mean depth in mm as ``k * age ** power``, with a `k` for each texture."""

    k: dict[str, float]
    power: float

    def __call__(self, texture: Objects, age: Floats) -> Floats:
        """Return the depth at some ages."""
        return np.array([self.k[name] for name in texture]) * age**self.power

    @classmethod
    def fitted(cls, texture: Objects, age: Floats, depth: Floats) -> "PitLaw":
        """Fit by least squares on logarithms; "other" is fitted to all the pits.

        Dug pits are too old to show when pitting starts, so it starts at age zero. Each `k` is
        raised from the median to the mean.
        """
        has_texture = [texture == name for name in TEXTURES]
        design = np.column_stack([*has_texture, np.log(age)])
        coefficients = np.linalg.lstsq(design, np.log(depth))[0]
        power = float(coefficients[-1])
        k_of_pit = depth / age**power
        k = {name: float(k_of_pit[texture == name].mean()) for name in TEXTURES if name != OTHER}
        k[OTHER] = float(k_of_pit.mean())
        return cls(k, power)


# Fitted to the 250 dug pits of Velázquez et al. (2009); benchmarks/pit_law.py repeats the fit.
DEFAULT_LAW = PitLaw(
    {"clay": 0.3896, "clay_loam": 0.3388, "sandy_clay_loam": 0.2434, OTHER: 0.3288}, 0.5634
)


def texture_in(name: str) -> str:
    """Find the texture in a soil's name.

    >>> [texture_in(n) for n in ("Sharkey clay, level", "Commerce silty clay loam", "Loam")]
    ['clay', 'other', 'other']
    """
    words = re.sub(r"[\s_-]+", " ", name.lower())
    match = re.search(r"\b(?:(?:sandy|silty) )?clay(?: loam)?\b", words)
    texture = match[0].replace(" ", "_") if match else OTHER
    return texture if texture in TEXTURES else OTHER
