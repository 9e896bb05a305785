"""Why a centreline is not one route, and settings that have been tried and make it one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geocorr._core.arrays import Floats, Ints
from geocorr._core.phrases import count
from geocorr._core.shown_units import shown
from geocorr.errors import listed
from geocorr.inputs.answers import advice
from geocorr.inputs.centreline import Drawing
from geocorr.inputs.questions import Settings
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.filtering import sql_equals
from geocorr.project.sources import Centreline
from geocorr.referencing.parts import (
    SAME_PLACE,
    Merged,
    as_lines,
    cut_at,
    distinct,
    heading,
    is_corner,
    merge,
)
from geocorr.referencing.pieces import gaps_between, open_gaps, place_of, position_of
from geocorr.referencing.planar import dot, length_of, norm, step_lengths

# Takes settings and the features that they select, and gives the length and whether there are two
# ways round; None if they make no route.
Trial = Callable[[Settings, Ints | None], tuple[float, bool] | None]

_TRIES = 40
_SHARPEST = math.cos(math.radians(170))  # no pipe turns by more at one point
_USUAL_GAP_M = Centreline.model_fields["max_gap"].default
_SHORT_GAP_M = 50.0  # may be bridged in any direction
_WIDEST_GAP_M = 500.0  # a wider one is never offered
_AHEAD = 0.5  # the cosine of 60 degrees


@dataclass(frozen=True)
class _Offer:
    action: str
    settings: Settings
    length: float
    left_out: float
    has_other_way: bool


@dataclass(frozen=True)
class Adviser:
    """Finds settings for one drawing. `owners` gives each part's feature."""

    parts: list[Floats]
    owners: Ints
    drawing: Drawing
    trial: Trial

    @property
    def _source(self) -> Centreline:
        assert isinstance(self.drawing.questions.source, Centreline)
        return self.drawing.questions.source

    def why_no_route(self, merged: Merged) -> str:
        """Explain a failed merge. A route of the operator's comes first, and then the longest."""
        others = [self._by_geometry(merged, self._source.max_gap), self._by_attribute()]
        offers = [self._by_route(), *sorted(filter(None, others), key=lambda o: -round(o.length))]
        texts = [self._worded(offer) for offer in offers if offer]
        fallback = "Under [centreline], select one line with where, or give its start and end."
        heading = "Under [centreline], do one of these." if texts else fallback
        return "\n".join([_causes(merged, self._source.max_gap), heading, *texts])

    def doubt_way_through_laterals(self, merged: Merged) -> None:
        """Doubt a wide ``max_gap`` that has strung the branches of a network together."""
        if max(merged.bridged, default=0) <= _SHORT_GAP_M or self._keeps_to_parts(merged.chains[0]):
            return
        as_drawn = merge(self.parts, _USUAL_GAP_M)
        offer = self._by_geometry(as_drawn, _USUAL_GAP_M) if as_drawn.branches else None
        if offer:
            self.drawing.questions.doubt(
                "laterals",
                f"Does the line run through its branches? It forks at "
                f"{listed(map(place_of, as_drawn.branches), 3)}, and max_gap joins them across "
                f"open ground. The main line alone is {shown().distance(offer.length)}.",
                "The branches are joined, so positions beyond them may be far out.",
                instead={"max_gap": shown().reach_setting(_USUAL_GAP_M)} | offer.settings,
            )

    def doubt_corners(self, merged: Merged) -> None:
        """Doubt a gap that is bridged round a corner, as to a lateral or to another pipeline."""
        if not merged.corners or self.drawing.questions.has_doubt("laterals"):
            return
        longest = max(cut_at(merged.chains[0], merged.corners), key=length_of)
        self.drawing.questions.doubt(
            "corners",
            f"Is it all one line? At {listed(map(place_of, merged.corners[::2]), 3)} it crosses a "
            "gap and turns sharply, as onto a lateral. The longest side is "
            f"{shown().distance(length_of(longest))}.",
            "The sides are joined.",
            instead={"start": position_of(longest[0]), "end": position_of(longest[-1])},
        )

    def _worded(self, offer: _Offer) -> str:
        distance = shown().distance
        rest = f"{distance(offer.left_out)} of other lines" if offer.left_out >= 1 else "nothing"
        text = f"{offer.action}. That gives {distance(offer.length)}, and leaves out {rest}"
        if offer.has_other_way:
            text += ". There are two ways round, and it takes the shorter"
        return f"{text}:{advice(self._source, **offer.settings)}"

    def _tried(
        self, action: str, settings: Settings, used: float, rows: Ints | None = None
    ) -> _Offer | None:
        """Make an offer of settings that work. They use so many metres of the drawn lines."""
        geometric = {key: settings[key] for key in settings.keys() - {"where", "route"}}
        outcome = self.trial(geometric, rows)
        if outcome is None:
            return None
        left_out = sum(map(length_of, distinct(self.parts))) - used
        return _Offer(action, settings, outcome[0], max(left_out, 0), outcome[1])

    def _by_geometry(self, merged: Merged, max_gap: float) -> _Offer | None:
        if overlapping := self._across_overlaps(merged, max_gap):
            return overlapping
        main, gap = _main_line(merged, max_gap)
        wider = {"max_gap": shown().reach_setting(gap)} if gap != self._source.max_gap else {}
        bridged = merge(self.parts, gap)
        is_whole = bridged.is_route and length_of(bridged.chains[0]) < length_of(main) + 1
        if gap > max_gap and not merged.branches and is_whole:
            return self._tried("Bridge the gaps with straight lines", wider, np.inf)
        ends = {"start": position_of(main[0]), "end": position_of(main[-1])}
        action = "Follow the main line between its ends" + ", across its gaps" * (gap > max_gap)
        offer = self._tried(action, wider | ends, length_of(main))
        if offer is None and gap > max_gap:
            longest = merged.chains[0]
            ends = {"start": position_of(longest[0]), "end": position_of(longest[-1])}
            return self._tried("Follow the longest piece", ends, length_of(longest))
        return offer

    def _across_overlaps(self, merged: Merged, max_gap: float) -> _Offer | None:
        """What looks like a branch may be parts that overlap. Then no join crosses open ground."""
        if not merged.branches:
            return None
        whole = sum(map(length_of, merged.chains))
        for _ in range(12):
            if len(merged.chains) == 1 or max_gap > _WIDEST_GAP_M:
                break
            max_gap = math.ceil(max(gaps_between(merged.chains)[-1].size, max_gap) + 0.01)
            merged = merge(self.parts, max_gap)
        if max_gap > _WIDEST_GAP_M or not merged.is_route or length_of(merged.chains[0]) >= whole:
            return None
        if not self._keeps_to_parts(merged.chains[0]) or turns_back(merged.chains[0]):
            return None
        wider = {"max_gap": shown().reach_setting(max_gap)}
        return self._tried("Join the parts that overlap", wider, np.inf)

    def _keeps_to_parts(self, line: Floats) -> bool:
        """Tell whether a line follows the drawn parts, and comes to each end of them."""
        drawn = as_lines(self.parts)
        middles = shapely.points((line[:-1, :2] + line[1:, :2]) / 2)
        _, away = shapely.STRtree(drawn).query_nearest(middles, return_distance=True)
        ends = shapely.points([part[end, :2] for part in self.parts for end in (0, -1)])
        missed = shapely.distance(shapely.LineString(line[:, :2]), ends)
        return bool(max(away.max(), missed.max()) <= _USUAL_GAP_M)

    def _by_route(self) -> _Offer | None:
        for name in self.drawing.routes:
            selections = [({"route": value}, rows) for value, rows in self._selections(name)]
            if offer := self._longest("Select one route, such as this", selections):
                return offer
        return None

    def _by_attribute(self) -> _Offer | None:
        seen = set()
        selections = []
        for name in self.drawing.fields.columns.difference(list(self.drawing.routes), sort=False):
            for value, rows in self._selections(name):
                if rows.tobytes() not in seen:
                    seen.add(rows.tobytes())
                    selections.append(
                        ({"where": sql_equals(name, value, self._source.where)}, rows)
                    )
        return self._longest("Select one line by an attribute, such as this", selections)

    def _selections(self, name: str) -> Iterator[tuple[str, Ints]]:
        """Yield each value of a field that selects some of the lines, with their rows."""
        cells = self.drawing.fields[name]
        if pd.api.types.infer_dtype(cells, skipna=True) not in ("string", "integer"):
            return
        texts = as_text(cells)
        for rows in texts.groupby(texts.str.lower().to_numpy(object), sort=False).indices.values():
            if 0 < np.isin(self.owners, rows).sum() < len(self.owners):
                yield texts.iloc[rows[0]], rows

    def _longest(self, action: str, selections: list[tuple[Settings, Ints]]) -> _Offer | None:
        lengths = [length_of(part) for part in self.parts]
        by_feature = np.bincount(self.owners, lengths, len(self.drawing.fields))
        selections.sort(key=lambda selection: -by_feature[selection[1]].sum())
        for settings, rows in selections[:_TRIES]:
            chosen = [self.parts[part] for part in np.flatnonzero(np.isin(self.owners, rows))]
            merged = merge(chosen, self._source.max_gap)
            if merged.is_route:
                return self._tried(action, settings, length_of(merged.chains[0]), rows)
        return None


def _main_line(merged: Merged, max_gap: float) -> tuple[Floats, float]:
    """Grow the longest chain across the gaps that lie ahead of it, and return the widest."""
    main, *others = sorted(_without_detours(merged.chains), key=length_of, reverse=True)
    widest = max_gap
    for _ in range(2):  # at one end, and then at the other
        while found := _next_chain(main, others):
            number, chain, gap = found
            del others[number]
            main = np.concatenate([main, chain])
            widest = max(widest, math.ceil(gap + 0.01))
        main = main[::-1]
    return main, widest


def _without_detours(chains: list[Floats]) -> list[Floats]:
    """Cut each chain where it turns off just short of another that goes straight on."""
    starts = [chain[::step] for chain in chains for step in (1, -1)]
    cut = []
    for number, chain in enumerate(chains[:_TRIES]):
        turns = []
        for other in starts[: 2 * number] + starts[2 * number + 2 :]:
            away = norm(chain[:, :2] - other[0, :2])
            at = int(away.argmin())
            if 0 < at < len(chain) - 1 and away[at] <= _SHORT_GAP_M:
                sides = (chain[at::-1], chain[at:])
                if is_corner(*sides) and not all(is_corner(side, other) for side in sides):
                    turns.append(chain[at])
        cut += cut_at(chain, turns)
    return cut + chains[_TRIES:]


def _next_chain(main: Floats, others: list[Floats]) -> tuple[int, Floats, float] | None:
    """Find the nearest chain that goes on from a line's end, and is no lateral of it."""
    onward = -heading(main[::-1])
    line = shapely.LineString(main[:, :2])
    found = []
    for number, other in enumerate(others):
        for chain in (other, other[::-1]):
            step = chain[0, :2] - main[-1, :2]
            gap = float(norm(step))
            if gap > _WIDEST_GAP_M:
                continue
            goes_on = onward @ heading(chain) > -_AHEAD
            is_ahead = min(step @ onward, step @ heading(chain)) >= _AHEAD * gap
            near_end, far_end = shapely.distance(line, shapely.points(chain[[0, -1], :2]))
            is_lateral = far_end < gap or near_end < _SHORT_GAP_M < gap
            if goes_on and (gap <= _SHORT_GAP_M or is_ahead) and not is_lateral:
                found.append((number, chain, gap))

    def rank(candidate: tuple[int, Floats, float]) -> tuple[bool, bool, float]:
        _, chain, gap = candidate
        return gap > _SHORT_GAP_M, is_corner(main[::-1], chain), gap

    return min(found, key=rank, default=None)


def turns_back(line: Floats) -> str | None:
    """Say where a line doubles back on itself, as a stray or misplaced vertex makes it do."""
    is_distinct = np.r_[True, step_lengths(line) > SAME_PLACE]
    line = line[is_distinct]
    steps = np.diff(line[:, :2], axis=0)
    sizes = norm(steps)
    straight_back = dot(steps[:-1], steps[1:]) < _SHARPEST * sizes[:-1] * sizes[1:]
    added = 2 * np.minimum(sizes[:-1], sizes[1:]) * straight_back
    if added.sum() < 5:
        return None
    places = listed(map(place_of, line[1:-1][added > 0]), 3)
    return (
        f"doubles back on itself at {places}. That lengthens it by up to "
        f"{shown().distance(added.sum())} and shifts what lies beyond. Check those vertices."
    )


def _causes(merged: Merged, max_gap: float) -> str:
    gaps = open_gaps(merged, max_gap)
    pieces = count(len(merged.chains), "separate piece")
    sentences = [
        f"is not one route; its parts join into {pieces}." if gaps else "is not one route."
    ]
    if merged.branches:
        sentences.append(f"It branches at {listed(map(place_of, merged.branches), 3)}.")
    if gaps:
        distance = shown().distance
        texts = [f"{distance(g.size)} from {place_of(g.start)} to {place_of(g.end)}" for g in gaps]
        sentences.append(
            f"It has gaps over max_gap ({distance(max_gap, 'g')}): {listed(texts, 3)}."
        )
    return " ".join(sentences)
