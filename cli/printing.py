"""Results as tables on standard output."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import typer
from rich import box
from rich.console import Console
from rich.table import Table

from geocorr import Comparison, Result
from geocorr._core.phrases import count, probability
from geocorr.export import network_files
from geocorr.report.display import Display, number
from geocorr.report.html import screening_pages
from geocorr.report.summary import worst_segments
from geocorr.report.tables import hidden_table, score_table, soil_table
from geocorr.schema.record import conclusions_of, name_of
from geocorr.segmentation.registry import (
    without_sides,
)

from .terminal import plain

_SHOWN = 3


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under a title. The first column is text, and the rest are set right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for at, header in enumerate(headers):
        table.add_column(header, justify="right" if at else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    typer.secho(f"\n{plain(title)}", bold=True)
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 160
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def print_result(result: Result) -> None:
    """Print the line in brief, the worst segments of each method, and the findings."""
    show, line = Display.of(result.layers), result.layers["centreline"].iloc[0]
    typer.echo(
        f"\n{plain(name_of(result.layers))}: {show.length(line.length_m)}, "
        f"{show.length(line.inspected_m)} inspected, {count(len(result.defects), 'defect')} "
        f"({result.defects['repaired'].sum():,} repaired), "
        f"{len(result.layers['rejected']):,} rejected"
    )
    rows = [
        (
            f"{method}:{s.segment_id}",
            show.chainage(s.from_m),
            show.chainage(s.to_m),
            number(s.n_defects),
            *map(probability, (s.pf_lower, s.pf, s.pf_upper)),
            probability(s.pf_per_km) + ("*" if s.status == "above target" else " "),
        )
        for method in without_sides(result.methods)
        for s in worst_segments(result.layers, method, _SHOWN).itertuples()
    ]
    title = (
        f"Worst segments, by {show.axis} (* above the target of "
        f"{probability(show.scale.target)} per km)"
    )
    print_table(
        title, ["segment", "from", "to", "defects", "lower", "Pf", "upper", "per km "], rows
    )
    for finding in conclusions_of(result.layers):
        typer.echo(f"\n{textwrap.fill(plain(finding), 100)}")


def print_comparison(result: Result, comparison: Comparison) -> None:
    """Print the scores of two methods, what they hide, the soils and the verdict."""
    layers = result.layers | {"method_scores": comparison.scores, "hidden": comparison.hidden}
    print_table("Methods", *score_table(layers))
    if len(comparison.hidden):
        print_table("Hidden stretches, worst first", *hidden_table(layers))
    if "soil_classes" in result.layers and "soil" in set(comparison.scores["method"]):
        print_table("External corrosion by soil, with 95% intervals", *soil_table(result.layers))
    typer.secho("\nVerdict", bold=True)
    for finding in comparison.verdict:
        typer.echo(f"  {plain(finding)}")


def print_screening(result: Result) -> None:
    """Print the worst stretches of a screening."""
    headers, rows = screening_pages.ranking_table(result.layers)
    print_table(screening_pages.CAVEAT, headers, rows[:10])
    for finding in conclusions_of(result.layers):
        typer.echo(f"\n{plain(finding)}")


def print_network(lines: pd.DataFrame) -> None:
    """Print the ranking across lines."""
    print_table("Lines, worst first", *network_files.ranking_table(lines))
    if warned := (lines["n_warnings"] > 0).sum():
        typer.echo(f"\nLines with warnings, which their reports list: {warned}")


def print_records(title: str, records: pd.DataFrame) -> None:
    """Print a library."""
    records = records.assign(flaws=records.filter(like="flaws_per_km").sum(axis=1))
    rows = (
        (
            r.name,
            r.record_id,
            number(r.age_years),
            *(number(v, 1) for v in (r.diameter_mm, r.wall_mm, r.flaws)),
        )
        for r in records.itertuples()
    )
    print_table(title, ["Line", "Record", "Age", "Diameter, mm", "Wall, mm", "Flaws per km"], rows)


def print_files(paths: Iterable[Path]) -> None:
    """Say where the files are."""
    typer.secho("\nWritten", bold=True)
    for path in paths:
        typer.echo(f"  {plain(path)}")


def print_readings(readings: pd.DataFrame) -> None:
    """Print what `check` found, file by file. Warnings were printed as they arose."""
    for file, rows in readings[readings["item"] != "warning"].groupby("file", sort=False):
        typer.secho(f"\n{plain(file or 'Assumed')}", bold=True)
        width = rows["item"].str.len().max()
        for item, reading in rows[["item", "reading"]].itertuples(index=False):
            typer.echo(plain(f"  {item:<{width}}  {reading}" if file else f"  {reading}"))
