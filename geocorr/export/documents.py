"""The map, the report and the summary, of an assessment or of a screening."""

import json
from pathlib import Path
from typing import Any

from geocorr.report.html.assessment import report_page
from geocorr.report.html.screening_report import screening_report
from geocorr.report.map.screening_map import screening_map
from geocorr.report.map.webmap import map_page
from geocorr.report.summary import assessment_summary, screening_summary
from geocorr.schema.layers import SCREENING, Layers


def map_of(layers: Layers) -> str:
    """Return the map page."""
    return screening_map(layers) if SCREENING in layers else map_page(layers)


def summary_of(layers: Layers) -> dict[str, Any]:
    """Return the summary."""
    return screening_summary(layers) if SCREENING in layers else assessment_summary(layers)


def write_map(layers: Layers, path: Path) -> None:
    """Write the map page."""
    write_text(map_of(layers), path)


def write_report(layers: Layers, path: Path) -> None:
    """Write the report page."""
    page = screening_report(layers) if SCREENING in layers else report_page(layers)
    write_text(page, path)


def write_summary(layers: Layers, path: Path) -> None:
    """Write the summary as JSON."""
    text = json.dumps(summary_of(layers), indent=2, ensure_ascii=False, allow_nan=False)
    write_text(text + "\n", path)


def write_text(text: str, path: Path) -> None:
    """Write the same bytes on every system."""
    path.write_text(text, encoding="utf-8", newline="")
