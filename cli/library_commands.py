"""The ``geocorr library`` commands."""

from pathlib import Path
from typing import Annotated

import typer

import geocorr

from .terminal import end_progress

app = typer.Typer(
    no_args_is_help=True, help="Keep inspected lines, for screening others.", rich_markup_mode=None
)

LibraryFile = Annotated[Path, typer.Option("--library", "-l", metavar="FILE", help="The library.")]
_DEFAULT_LIBRARY = Path("library.gpkg")


@app.command()
def add(
    sources: Annotated[
        list[Path], typer.Argument(metavar="SOURCE...", help="Results, or tables of records.")
    ],
    library: LibraryFile = _DEFAULT_LIBRARY,
    installed: Annotated[
        int | None, typer.Option(metavar="YEAR", help="If the project does not say.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace other figures for the same inspection.")
    ] = False,
) -> None:
    """Add inspected lines. Adding one twice changes nothing."""
    added = geocorr.Library(library).add(*sources, installed=installed, replace=replace)
    end_progress()
    typer.echo(f"New records in {library}: {added}")


@app.command("list")
def show(library: LibraryFile = _DEFAULT_LIBRARY) -> None:
    """List the records."""
    from .printing import print_records

    print_records(str(library), geocorr.Library(library).records())


@app.command()
def remove(
    item: Annotated[str, typer.Argument(metavar="RECORD", help="A record's ID, or a line's name.")],
    library: LibraryFile = _DEFAULT_LIBRARY,
) -> None:
    """Remove a record, or every record of a line."""
    removed = geocorr.Library(library).remove(item)
    typer.echo(f"Records removed from {library}: {removed}")
