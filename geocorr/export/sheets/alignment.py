"""Alignment sheets: the route along the page, over bands of what is known of each metre."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from geocorr._core.arrays import Floats
from geocorr._core.progress import counted
from geocorr._core.units import METRES, quantity
from geocorr.errors import OutputError
from geocorr.export.sheets import title_block
from geocorr.export.sheets.bands import Band, Strip, bands_of
from geocorr.export.sheets.line_data import LineData
from geocorr.export.sheets.page import RULE, Box, Document
from geocorr.export.sheets.plan_view import PlanView
from geocorr.report.palette import COLOURS, IMMEDIATE, INK, SIDE_COLOURS, UNKNOWN
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of

_USUAL_LENGTH = {"m": 2000.0, "ft": 5000 * METRES["ft"]}
_MOST_SHEETS = 5000
_TITLES_MM = 30.0
_SCALES_MM = 14.0
_LEAST_PLAN_MM = 70.0
_FLAGS_APART_MM = 9.0
_NOTE = (
    "The plan is turned to lie along the page, so at bends it does not line up with the bands. A "
    "diamond is a valve, a triangle a marker, a dot a building, and the dashed outline the impact "
    "corridor. Pf is for the day of the inspection. Positions rest on the tool's odometer."
)


def write_alignment_sheets(layers: Layers, path: Path) -> None:
    """Write a page for each stretch of the line."""
    line = LineData(layers)
    page = Document(layers, "alignment sheets")
    bands = list(bands_of(line))
    edges, length = _sheet_edges(line)
    for number, (start, end) in enumerate(counted(list(pairwise(edges))), 1):
        body, foot = page.frame.cut_top(page.frame.height - title_block.HEIGHT - 3, gap=3)
        bands_height = min(sum(band.height for band in bands), body.height - _LEAST_PLAN_MM)
        plan, below = body.cut_top(body.height - bands_height - 2, gap=2)
        plan = Box(plan.left + _TITLES_MM, plan.top, plan.right - _SCALES_MM, plan.bottom)
        _draw_plan(page, PlanView.of(line, plan, start, end, along=length))
        _draw_bands(bands, below, Strip(page, line, plan, start, end, length))
        title = f"Alignment sheet {number} of {len(edges) - 1}: {line.show.span(start, end)}"
        title_block.draw_title_block(page, line, foot, title, _NOTE, _key(line))
        page.end_page()
    page.save(path)


def _sheet_edges(line: LineData) -> tuple[Floats, float]:
    """Return where the sheets meet, and the length that the width of each stands for."""
    route = line.route
    stated = settings_of(line.layers, "output").get("sheet_length")
    length = quantity(stated, "m") if stated else _USUAL_LENGTH[line.show.distance_unit]
    n_sheets = int(np.ceil(route.length / length - 0.01))  # a sliver joins the last sheet
    if n_sheets > _MOST_SHEETS:
        raise OutputError(
            f"That would be {n_sheets:,} alignment sheets, and the limit is {_MOST_SHEETS:,}. Give "
            "a longer sheet_length under [output]."
        )
    edges = np.r_[route.start + length * np.arange(max(n_sheets, 1)), route.end]
    return edges, route.length if n_sheets <= 1 else max(length, edges[-1] - edges[-2])


def _draw_plan(page: Document, plan: PlanView) -> None:
    """Draw the map, and flag the most urgent digs while there is room."""
    plan.draw(page)
    digs = plan.line.digs
    digs = digs[digs["committed"].astype(bool) & digs["chainage_m"].between(plan.start, plan.end)]
    flagged: list[float] = []
    for dig in digs.itertuples():
        if all(abs(dig.chainage_m - other) * plan.mm_per_m > _FLAGS_APART_MM for other in flagged):
            plan.flag(page, dig.chainage_m, str(dig.dig_id), dig.basis == "immediate")
            flagged.append(dig.chainage_m)


def _draw_bands(bands: list[Band], box: Box, sheet: Strip) -> None:
    page = sheet.page
    squeeze = box.height / sum(band.height for band in bands)
    for band in bands:
        row, box = box.cut_top(band.height * squeeze)
        title, rest = row.cut_left(_TITLES_MM)
        strip = replace(sheet, box=rest.cut_left(rest.width - _SCALES_MM)[0])
        if band is not bands[0]:
            for x in strip.x(strip.ticks()):
                page.line([(x, row.top), (x, row.bottom)], RULE, 0.1)
        band.draw(strip)
        page.box(title, outline=INK)
        page.box(strip.box, outline=INK)
        page.paragraph(title.inset(1.2), band.title, 7)


def _key(line: LineData) -> dict[str, str]:
    labels = line.show.pf_labels
    by_pf = dict(zip([f"Pf {line.show.per_length} {labels[0]}", *labels[1:]], COLOURS, strict=True))
    defects = {f"{side} defect": SIDE_COLOURS[side] for side in ("external", "internal")}
    digs = {"immediate dig": IMMEDIATE, "committed dig": INK, "indicative dig": RULE}
    return by_pf | defects | {"repaired defect": UNKNOWN} | digs
