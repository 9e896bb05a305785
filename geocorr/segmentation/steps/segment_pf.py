"""The failure probability of segments, from that of the defects in them."""

from dataclasses import dataclass

import numpy as np

from geocorr._core.arrays import Bools, Floats
from geocorr.reliability.bounds import modes
from geocorr.reliability.dependence import Dependence, Partition, SetProbability
from geocorr.reliability.limit_state import BURST, FAILURE, RUPTURE
from geocorr.reliability.steps.defects import Assessed, sound_pipe


@dataclass(frozen=True)
class SegmentPf:
    """The probabilities of one segmentation's segments.

    Attributes
    ----------
    failure
        Pf, with its bounds and how it falls with pressure.
    by_mode
        The parts of Pf that are leak, burst and rupture, by column name.
    sound
        The Pf that the same places would have with no metal loss.
    """

    failure: SetProbability
    by_mode: dict[str, Floats]
    sound: Floats


def segment_pfs(defects: Assessed, segmentations: list[Floats]) -> list[SegmentPf]:
    """Solve several segmentations, given by their edges. They share most of the work."""
    state = defects.state
    flaws = defects.flaws[defects.active]
    chances = defects.chances[:, defects.active]
    pf_sound = defects.table["pf_sound"].to_numpy()[defects.active]
    dependence = _dependence(defects, defects.active, segmentations)

    failures = dependence.solve(state, flaws, chances[FAILURE], curve=True)
    can_leak = state.uncertainty.leak_depth is not None
    bursts = dependence.solve(state, flaws, chances[BURST], BURST) if can_leak else failures
    ruptures = dependence.solve(state, flaws, chances[RUPTURE], RUPTURE)
    sounds = dependence.solve(state.sized_exactly(), sound_pipe(flaws), pf_sound)
    return [
        SegmentPf(failure, modes(np.array([failure.pf, burst.pf, rupture.pf])), sound.pf)
        for failure, burst, rupture, sound in zip(failures, bursts, ruptures, sounds, strict=True)
    ]


def side_pf(defects: Assessed, side: str, edges: Floats) -> SetProbability:
    """Return each segment's Pf from the defects of one wall side alone."""
    rows = defects.active & (defects.table["side"] == side).to_numpy()
    dependence = _dependence(defects, rows, [edges])
    return dependence.solve(defects.state, defects.flaws[rows], defects.chances[FAILURE, rows])[0]


def _dependence(defects: Assessed, rows: Bools, segmentations: list[Floats]) -> Dependence:
    """Group some of the defects by joint, and by the segments of several segmentations."""
    chainage = defects.table["chainage_m"].to_numpy()[rows]
    joint = defects.table["joint"].to_numpy()[rows]
    return Dependence(joint, [Partition.between(edges, chainage) for edges in segmentations])
