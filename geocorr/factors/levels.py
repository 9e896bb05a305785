"""A factor along the line, cut into the few levels that can be set against each other."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geocorr._core.arrays import Bools, Floats, Ints
from geocorr._core.intervals import Intervals, bin_of

_MOST_CLASSES = 20
_FEW_VALUES = 6  # numbers that take no more values than this are tested as classes
_SPLIT_SHARES = (0.1, 0.25, 0.5, 0.75, 0.9)


@dataclass(frozen=True)
class Contrast:
    """Some levels, set against the rest.

    `opposite` names the rest. It is None where only more corrosion in these levels is of interest.
    """

    members: Bools
    label: str
    opposite: str | None = None


@dataclass(frozen=True)
class Levels:
    """Ranges that cover the line once. `codes` index `labels`, and -1 is unknown."""

    edges: Floats
    codes: Ints
    labels: tuple[str, ...]
    contrasts: tuple[Contrast, ...]
    splits: tuple[float, ...] = ()  # the values between the levels of a quantity

    @property
    def is_ordered(self) -> bool:
        """Whether the levels are ranges of a quantity, and not classes."""
        return bool(self.splits)

    def at(self, chainage: Floats) -> Ints:
        """Return the level at each chainage."""
        return self.codes[bin_of(self.edges, chainage)]

    def lengths(self, within: Intervals) -> Floats:
        """Return the length of each level within some stretches."""
        return _lengths(self.edges, self.codes, len(self.labels), within)


def _lengths(edges: Floats, codes: Ints, n_levels: int, within: Intervals) -> Floats:
    of_ranges = within.overlap(edges[:-1], edges[1:])
    return np.bincount(codes + 1, of_ranges, n_levels + 1)[1:].astype(float)


def of_classes(edges: Floats, codes: Ints, names: list[str], inspected: Intervals) -> Levels:
    """Set each inspected class against the others. Of very many, the shortest are pooled."""
    lengths = _lengths(edges, codes, len(names), inspected)
    longest_first = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    kept = np.sort(longest_first[:_MOST_CLASSES])
    labels = [names[code] for code in kept]
    new_codes = np.full(len(names) + 1, -1)
    new_codes[kept] = np.arange(len(kept))
    if len(longest_first) > _MOST_CLASSES:
        new_codes[longest_first[_MOST_CLASSES:]] = len(kept)
        labels.append("rarer classes")

    each_alone = np.eye(len(labels), dtype=bool)
    if len(labels) > 2:
        contrasts = [
            Contrast(members, label, f"other than {label}")
            for members, label in zip(each_alone, labels, strict=True)
        ]
    else:
        contrasts = [Contrast(each_alone[0], *labels)] if len(labels) == 2 else []
    return Levels(edges, new_codes[codes], tuple(labels), tuple(contrasts))


def of_numbers(edges: Floats, values: Floats, unit: str, inspected: Intervals) -> Levels:
    """Split a quantity at a few round values, and set what is above each against what is below.

    >>> line = Intervals.union([0], [100])
    >>> of_numbers(np.arange(101.0), np.arange(100.0), "m", line).labels[:2]
    ('up to 9 m', '9 to 24 m')
    """
    lengths = inspected.overlap(edges[:-1], edges[1:])
    is_known = np.isfinite(values) & (lengths > 0)
    distinct = np.unique(values[is_known])
    unit = f" {unit}" if unit else ""
    if len(distinct) <= _FEW_VALUES:
        codes = np.where(is_known, np.searchsorted(distinct, values), -1)
        return of_classes(edges, codes, [f"{value:g}{unit}" for value in distinct], inspected)

    splits = _splits(values[is_known], lengths[is_known])
    texts = [f"{split:g}" for split in splits]
    between = [f"{low} to {high}{unit}" for low, high in pairwise(texts)]
    labels = (f"up to {texts[0]}{unit}", *between, f"above {texts[-1]}{unit}")
    contrasts = tuple(
        Contrast(np.arange(len(labels)) > number, f"above {text}{unit}", f"up to {text}{unit}")
        for number, text in enumerate(texts)
    )
    codes = np.where(np.isfinite(values), np.searchsorted(splits, values), -1)
    return Levels(edges, codes, labels, contrasts, tuple(splits))


def _splits(values: Floats, lengths: Floats) -> Floats:
    """Return round values with some of the length on each side. The defects play no part."""
    exact = np.quantile(values, _SPLIT_SHARES, weights=lengths, method="inverted_cdf")
    second_highest = values[values < values.max()].max()
    exact = np.minimum(exact, second_highest)
    spread = np.ptp(exact) or np.ptp(values)
    rounded = np.round(exact, 1 - int(np.floor(np.log10(spread / 2))))
    is_inside = (rounded >= values.min()) & (rounded < values.max())
    return np.unique(np.where(is_inside, rounded, exact)) + 0.0  # the sum turns -0 into 0
