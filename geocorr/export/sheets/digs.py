"""Dig sheets: a page for each committed dig, for the crew to find it and to fill in."""

from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from geocorr._core.notes import log
from geocorr._core.phrases import count
from geocorr._core.progress import counted
from geocorr.export.sheets import title_block
from geocorr.export.sheets.dig_place import (
    along_pipe,
    coordinates_of,
    distance_text,
    place_rows,
    upstream_weld,
)
from geocorr.export.sheets.line_data import LineData
from geocorr.export.sheets.page import SOFT, Box, Document
from geocorr.export.sheets.plan_view import PlanView
from geocorr.export.sheets.unrolled_joint import DIG_COLOUR, UnrolledJoint
from geocorr.report.answer import committed_digs, due_text, is_dated
from geocorr.report.display import clock, number, percent, text_or_blank
from geocorr.report.palette import DEPTH_BREAKS, DEPTH_COLOURS, IMMEDIATE, INK
from geocorr.report.unrolled import run_direction
from geocorr.schema.layers import Layers

_MOST_PAGES = 1000  # every page is held in memory until the file is written
_SKETCH_REACH_M = 150.0
_LISTED_DEFECTS = 9
_FOR_EACH_DEFECT = ("Field depth", "Field length", "Field width", "Remarks")
_FOR_THE_DIG = (
    "Date and crew", "Weld or joint number found", "Coating: type and condition",
    "Soil, water and depth of cover", "Pipe-to-soil potential", "Measured wall",
    "Work done", "Signed",
)  # fmt: skip
_NOTE = (
    "Positions rest on the tool's odometer. Measure from a marker, and confirm the weld before "
    "cutting. Thick lines are girth welds, a dashed line is the seam, grey is a sleeve, and blue "
    "outlines are what the run before saw. A box below the picture has no clock position."
)


def write_dig_sheets(layers: Layers, path: Path) -> None:
    """Write a page for each committed dig, most urgent first."""
    line = LineData(layers)
    page = Document(layers, "dig sheets")
    committed = committed_digs(layers)
    digs = committed.head(_MOST_PAGES)
    if len(digs) < len(committed):
        log.warning(
            "%s has only the %s most urgent of the %s. digs.xlsx lists them all.",
            path.name,
            f"{len(digs):,}",
            count(len(committed), "committed dig"),
        )
    body, foot = page.frame.cut_top(page.frame.height - title_block.HEIGHT - 3, gap=3)
    places = list(zip(digs.itertuples(), coordinates_of(line, digs), strict=True))
    for sheet, (dig, coordinates) in enumerate(counted(places), 1):
        _draw_dig(page, line, body, dig, coordinates)
        title = f"Dig {dig.dig_id}: sheet {sheet} of {len(committed)}"
        title_block.draw_title_block(page, line, foot, title, _NOTE, _key())
        page.end_page()
    if digs.empty:
        page.text(*body.middle, "No dig is committed.", 16, "centre")
        title_block.draw_title_block(page, line, foot, "Dig sheets", "", {})
        page.end_page()
    page.save(path)


def _key() -> dict[str, str]:
    labels = [f"under {DEPTH_BREAKS[0]}% deep", *(f"from {depth}%" for depth in DEPTH_BREAKS)]
    return dict(zip(labels, DEPTH_COLOURS, strict=True)) | {"to be exposed": DIG_COLOUR}


def _draw_dig(
    page: Document, line: LineData, box: Box, dig: Any, coordinates: list[tuple[str, str]]
) -> None:
    heading, box = box.cut_top(19, gap=1)
    where, box = box.cut_top(70, gap=3)
    pipe, tables = box.cut_top(box.height - 76, gap=3)
    _draw_heading(page, line, heading, dig)

    sketch, facts = where.cut_left(150, gap=6)
    start = max(dig.chainage_m - _SKETCH_REACH_M, line.route.start)
    end = min(dig.chainage_m + _SKETCH_REACH_M, line.route.end)
    plan = PlanView.of(line, sketch, start, end, along=None)
    plan.draw(page)
    plan.flag(page, dig.chainage_m, f"Dig {dig.dig_id}", dig.basis == "immediate", height=9)
    plan.point_downstream(page, dig.chainage_m)
    _draw_facts(page, facts, [*coordinates, *place_rows(line, dig)])

    weld = upstream_weld(line, dig)
    origin = dig if weld is None else weld
    origin_name = "the worst defect" if weld is None else "the upstream weld"
    caption, picture = pipe.cut_top(5)
    page.text(
        caption.left,
        caption.middle[1],
        f"The pipe unrolled, with distances downstream of {origin_name}",
        9,
        is_bold=True,
    )
    rows = _rows_in(line, dig)
    listed = rows.head(_LISTED_DEFECTS)
    UnrolledJoint.of(line, picture, dig, origin.chainage_m).draw(
        page, dig, listed["defect_id"].dropna()
    )

    of_defects, of_dig = tables.cut_left(0.66 * tables.width, gap=4)
    _draw_defects(page, line, of_defects, listed, len(rows), origin)
    _draw_blanks(page, of_dig)


def _rows_in(line: LineData, dig: Any) -> pd.DataFrame:
    """Return a dig's defects and other findings: first what it is dug for, and then the deepest."""
    defects = line.defects_between(dig.from_m, dig.to_m)
    others = line.findings[line.findings["chainage_m"].between(dig.from_m, dig.to_m)]
    rows = pd.concat([defects, others.assign(repaired=False)] if len(others) else [defects])
    urgency = rows.assign(
        is_worst=(rows["source_row"] == dig.source_row).fillna(False),
        is_other=rows["defect_id"].isna(),
        is_open=~rows["repaired"],
    )
    return urgency.sort_values(["is_worst", "is_other", "is_open", "depth_pct"], ascending=False)


def _draw_heading(page: Document, line: LineData, box: Box, dig: Any) -> None:
    parts = [f"Dig {dig.dig_id}", dig.basis, f"due {due_text(dig, is_dated(line.layers))}"]
    lowest = line.digs["reduced_pressure_mpa"].min()
    if pd.notna(dig.reduced_pressure_mpa):
        parts.append(f"hold the line at {line.show.pressure_limit(lowest)}")
    title, reason = box.cut_top(9)
    colour = IMMEDIATE if dig.basis == "immediate" else INK
    page.text(
        title.left,
        title.middle[1],
        " · ".join(parts),
        17,
        colour=colour,
        is_bold=True,
        room=title.width,
    )
    sentences = [f"{dig.reason.rstrip('.')}."]
    if dig.hca_m > 0:
        sentences.append("It lies in a high-consequence area.")
    if lowest < dig.reduced_pressure_mpa:
        limit = line.show.pressure_limit(dig.reduced_pressure_mpa)
        sentences.append(f"Another repair sets that pressure. This one alone allows {limit}.")
    page.paragraph(reason, " ".join(sentences), 9.5)


def _draw_facts(page: Document, box: Box, rows: list[tuple[str, str]]) -> None:
    height = min(box.height / len(rows), 7)
    for name, text in rows:
        row, box = box.cut_top(height)
        label, value = row.cut_left(38)
        page.text(label.left, row.middle[1], name, 8.5, colour=SOFT)
        page.text(value.left, row.middle[1], text, 9.5, room=value.width)


def _draw_defects(
    page: Document, line: LineData, box: Box, defects: pd.DataFrame, n_in_dig: int, origin: Any
) -> None:
    """List the deepest defects, with empty cells for what is measured."""
    show = line.show
    direction = run_direction(line.layers)
    headers = [
        "Defect",
        "Listing row",
        "Distance",
        "Clock",
        "Side",
        "Depth",
        "Length",
        "Width",
        "Wall",
    ]
    rows = [
        [
            defect.label if defect.is_other else f"{defect.defect_id:.0f}",
            number(defect.source_row).replace(",", ""),
            distance_text(direction * along_pipe(origin, defect) + 0.0, line),
            clock(defect.clock_deg),
            text_or_blank(defect.side),
            percent(defect.depth_pct / 100) + ", repaired" * defect.repaired,
            show.size(defect.length_mm),
            show.size(defect.width_mm),
            show.size(defect.wall_mm),
        ]
        for defect in defects.sort_values("chainage_m", ascending=direction > 0).itertuples()
    ]
    rows += [[]] * (_LISTED_DEFECTS - len(rows))
    caption, box = box.cut_top(5)
    which = (
        f"The worst {len(defects)} of {n_in_dig:,} findings; digs.xlsx has every defect"
        if n_in_dig > len(defects)
        else count(n_in_dig, "finding")
    )
    page.text(caption.left, caption.middle[1], which, 9, is_bold=True)
    widths = [1.8] + [1.0] * (len(headers) - 1) + [1.25, 1.25, 1.25, 2.5]
    height = box.height / (len(rows) + 1)
    per_unit = box.width / sum(widths)
    for texts in ([*headers, *_FOR_EACH_DEFECT], *rows):
        row, box = box.cut_top(height)
        for width, text in zip_longest(widths, texts, fillvalue=""):
            cell, row = row.cut_left(float(width) * per_unit)
            page.box(cell, outline=SOFT, width=0.15)
            page.text(*cell.middle, text, 7.5, "centre", room=cell.width - 1)


def _draw_blanks(page: Document, box: Box) -> None:
    caption, box = box.cut_top(5)
    page.text(caption.left, caption.middle[1], "For the crew", 9, is_bold=True)
    height = box.height / len(_FOR_THE_DIG)
    for name in _FOR_THE_DIG:
        row, box = box.cut_top(height)
        page.box(row, outline=SOFT, width=0.15)
        page.text(row.left + 1.2, row.top + 2, name, 6.5, colour=SOFT)
