"""Results on standard output. Their words and figures come from `geocorr.report.text`."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
import typer
from rich import box
from rich.console import Console
from rich.table import Table

from geocorr import Comparison, Result
from geocorr.report import text

from .terminal import end_progress, plain

_PARAGRAPH_WIDTH = 100
_PIPED_WIDTH = 160


def print_result(result: Result) -> None:
    """Print the answer on one screen. Only an immediate condition comes before the doubts."""
    end_progress()
    answer = text.answer_of(result.layers)
    if answer.n_immediate:
        typer.secho(f"\n{_filled(answer.immediate)}", bold=True)
    _print_trust(result)
    lead = "" if answer.n_immediate else f"{answer.immediate} "
    typer.echo(f"\n{plain(text.headline(result.layers))}")
    typer.echo(_filled(f"{lead}{answer.digs_due} {answer.target}"))
    _print_tables(text.assessment_tables(result.layers))
    typer.echo("\n" + "\n".join(map(_filled, text.closing_words(result.layers))))


def _filled(paragraph: str) -> str:
    return textwrap.fill(plain(paragraph), _PARAGRAPH_WIDTH)


def _print_trust(result: Result) -> None:
    """Print the doubts in brief, as the warnings have given their lines, and any agreement."""
    trust = text.trust_of(result.layers)
    if trust.doubts:
        _print_title("Doubts to settle before planning work (the warnings give the lines to add)")
    for number, doubt in enumerate(trust.doubts, 1):
        summary = plain(f"{doubt.file}: {doubt.question} {doubt.taken}")
        wrapper = textwrap.TextWrapper(_PARAGRAPH_WIDTH, f"  {number}. ", " " * 5)
        typer.echo(wrapper.fill(summary))
    if trust.agreement:
        typer.echo(f"\n{_filled(trust.agreement)}")


def print_comparison(result: Result, comparison: Comparison) -> None:
    """Print the scores of two methods, what they hide, the soils and the verdict."""
    _print_tables(text.comparison_tables(result.layers, comparison.scores, comparison.hidden))
    _print_list("Verdict", comparison.verdict)


def print_screening(result: Result) -> None:
    """Print the worst stretches of a screening."""
    _print_tables(text.screening_tables(result.layers))
    for finding in text.conclusions_of(result.layers):
        typer.echo(f"\n{plain(finding)}")


def print_network(lines: pd.DataFrame) -> None:
    """Print the lines that need immediate repair or have doubts, and the ranking across lines."""
    immediate = lines["line"][(lines["n_immediate"] > 0).fillna(False)]
    if len(immediate):
        _print_list("Lines that need immediate repair", immediate)
    in_doubt = lines["line"][(lines["n_doubts"] > 0).fillna(False)]
    if len(in_doubt):
        _print_list("Lines with doubts to settle, which their reports list", in_doubt)
    _print_tables(text.network_tables(lines))
    n_warned = (lines["n_warnings"] > 0).sum()
    if n_warned:
        typer.echo(f"\nLines with warnings, which their reports list: {n_warned}")


def print_records(title: str, records: pd.DataFrame) -> None:
    """Print a library."""
    _print_tables({title: text.library_table(records)})


def print_files(paths: Iterable[Path]) -> None:
    """Say where the files are."""
    _print_list("Written", paths)


def print_readings(readings: pd.DataFrame) -> None:
    """Print what `check` found, file by file. Warnings were printed as they arose."""
    doubts = readings["reading"][readings["item"] == "doubt"]
    if len(doubts):
        _print_list("Doubts", doubts)
    readings = readings[~readings["item"].isin(("warning", "doubt"))]
    for file, rows in readings.groupby("file", sort=False):
        if not file:
            _print_list("Assumed", rows["reading"])
            continue
        width = rows["item"].str.len().max()
        _print_list(file, [f"{row.item:<{width}}  {row.reading}" for row in rows.itertuples()])


def _print_title(title: str) -> None:
    end_progress()
    typer.secho(f"\n{plain(title)}", bold=True)


def _print_list(title: str, items: Iterable[object]) -> None:
    _print_title(title)
    for item in items:
        typer.echo(f"  {plain(item)}")


def _print_tables(tables: Mapping[str, text.TextTable]) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    for title, table in tables.items():
        _print_title(title)
        console.print(_laid_out(table))


def _laid_out(content: text.TextTable) -> Table:
    """Set the first column left, and the rest right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for position, header in enumerate(content.headers):
        table.add_column(header, justify="right" if position else "left", overflow="fold")
    for row in content.rows:
        table.add_row(*map(plain, row))
    return table
