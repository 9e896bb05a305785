"""The map of a screening. It shows ranks, in colours that no Pf ever has."""

from typing import Any

from geocorr.report.display import Display
from geocorr.report.map.overview import overview_page, paths
from geocorr.report.palette import HCA, INK, RANK_COLOURS, RANK_LABELS, rank_class
from geocorr.report.rankings import SCREENING_CAVEAT, ranked_stretches, screening_table
from geocorr.schema.layers import Layers
from geocorr.schema.record import name_of, notes_of

_HCA_BAND = {"color": HCA, "opacity": 0.25, "weight": 22}
_OUTLINE = {"color": INK, "weight": 11, "opacity": 0.5}
_DASHES = {"color": "#fff", "weight": 2, "dashArray": "3 6"}


def screening_map(layers: Layers) -> str:
    """Return the page."""
    key = [*zip(RANK_LABELS, RANK_COLOURS, strict=True), ("HCA", f"{HCA}44")]
    return overview_page(
        name_of(layers),
        SCREENING_CAVEAT,
        screening_table(layers),
        _shapes(layers),
        ("Rank, not inspected", key),
        us=Display.of(layers).us,
        warnings=notes_of(layers, "warning"),
    )


def _shapes(layers: Layers) -> list[dict[str, Any]]:
    shapes: list[dict[str, Any]] = [
        {"path": path, "style": _HCA_BAND} for path in paths(layers["hca_ranges"].geometry)
    ]
    stretches = ranked_stretches(layers)
    quarters = rank_class(stretches["rank"]).tolist()
    for row, path in enumerate(paths(stretches.geometry)):
        fill = {"color": RANK_COLOURS[quarters[row]], "weight": 9}
        for style in (_OUTLINE, fill, _DASHES):
            shapes.append({"path": path, "style": style, "row": row})
    return shapes
