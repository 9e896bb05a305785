"""The expected state of a line that was not inspected, by whichever route it was estimated."""

from dataclasses import dataclass

from geocorr._core.arrays import Floats


@dataclass(frozen=True)
class Condition:
    """The flaws that each segment is expected to have at each age.

    Attributes
    ----------
    loss_mm, flaws_per_km
        The flaws' depth and their number, as size classes by ages by segments.
    size_classes, widths_mm
        The number of each size class (NaN if flaws are not classed), and its flaws' width.
    burst_cov
        The coefficient of variation of the burst pressure.
    basis
        What each segment's estimate rests on.
    columns
        Further columns for the segments, at the line's present age.
    """

    loss_mm: Floats
    flaws_per_km: Floats
    size_classes: tuple[float, ...]
    widths_mm: Floats
    burst_cov: float
    basis: list[str]
    columns: dict[str, Floats]
