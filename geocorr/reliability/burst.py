"""The burst models and their ranges. To add one, write its formula and a line in `MODELS`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geocorr._core.arrays import Bools, Floats
from geocorr.reliability import formulas
from geocorr.reliability.flaws import Flaws

_THROUGH_WALL = 1 - 1e-9


@dataclass(frozen=True)
class BurstModel:
    """A burst formula and the defects that it was made for.

    The pressure must be proportional to the steel's strength, apart from `flow_margin`, a
    constant in MPa that the formula adds to the yield strength.
    """

    title: str
    formula: Callable[[Flaws], Floats]
    depths: tuple[float, float] = (0.0, 0.8)
    max_length_diameters: float = np.inf
    max_smys: float = np.inf
    flow_margin: float = 0.0
    uses_width: bool = False
    safe_share: float = 1.0  # safe pressure over design factor times burst pressure
    caution: str = ""

    def __call__(self, flaws: Flaws) -> Floats:
        """Return the burst pressure in MPa, which is never negative."""
        inside = flaws.with_changes(
            depth=np.clip(flaws.depth, 0.0, _THROUGH_WALL), length=np.maximum(flaws.length, 0.0)
        )
        return np.maximum(self.formula(inside), 0.0)

    def in_range(self, flaws: Flaws) -> Bools:
        """Tell which defects lie in the model's range of validity."""
        depth = np.round(flaws.depth, 9)
        return (
            (depth >= self.depths[0])
            & (depth <= self.depths[1])
            & (flaws.length <= self.max_length_diameters * flaws.diameter)
            & (flaws.smys <= self.max_smys)
        )

    def steel_share(self, smys: Floats) -> Floats:
        """Return the share of the burst pressure that scales with the steel's strength."""
        return smys / (smys + self.flow_margin)


MODELS = {
    "b31g": BurstModel("Original B31G", formulas.b31g, (0.1, 0.8), max_smys=386.2),
    "modified_b31g": BurstModel(
        "Modified B31G, flow stress SMYS + 69 MPa",
        formulas.modified_b31g,
        flow_margin=formulas.FLOW_MARGIN,
    ),
    "cps": BurstModel("CPS, Cronin and Pick (2002)", formulas.cps),
    "cup": BurstModel("CUP, Shuai et al. (2017)", formulas.cup, uses_width=True),
    "dnv": BurstModel("DNV-RP-F101 capacity", formulas.dnv, (0.0, 0.85), safe_share=0.9 / 1.05),
    "netto": BurstModel(
        "Netto et al. (2005)", formulas.netto, (0.1, 0.8), max_length_diameters=1.5
    ),
    "zhu": BurstModel("Zhu and Leis (2003)", formulas.zhu),
    "ma": BurstModel("Ma et al. (2013)", formulas.ma),
    "pcorrc": BurstModel("PCORRC, Stephens and Leis (2000)", formulas.pcorrc),
    "chen": BurstModel("Chen et al. (2015)", formulas.chen, (0.2, 0.8), uses_width=True),
    "choi": BurstModel("Choi et al. (2003)", formulas.choi, (0.4, 0.8)),
    "mustaffa_eq13": BurstModel(
        "Reproduction of Mustaffa et al. (2018), Eq 13",
        formulas.mustaffa_eq13,
        (0.0, 0.3),
        uses_width=True,
        caution="is nearly blind to depth, and overstates the strength of deep, long defects by "
        "a factor of 2 to 3.5. It reproduces the paper; never plan work from it.",
    ),
}
MODIFIED_B31G_2012 = replace(
    MODELS["modified_b31g"],
    title="Modified B31G, flow stress 1.1 SMYS",
    formula=formulas.modified_b31g_2012,
    flow_margin=0.0,
)


def advised_models(smys: float) -> tuple[str, ...]:
    """Name the models that Amaya-Gómez et al. (2020) advise for a steel.

    >>> advised_models(358.5)
    ('modified_b31g', 'cps', 'cup', 'dnv')
    """
    if smys < 379:  # X55
        return ("modified_b31g", "cps", "cup", "dnv")
    return ("netto", "zhu", "ma", "pcorrc") if smys <= 450 else ("ma", "pcorrc", "chen", "choi")
