"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

import geocorr


def _only_help() -> str:
    *kinds, last = geocorr.output_kinds()
    return f"Write just these: {', '.join(kinds)} or {last}. Repeat it, or use commas."


ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file.")]
StoredResult = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result.gpkg, or its folder.")
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")
]
Only = Annotated[list[str] | None, typer.Option(metavar="KIND", help=_only_help())]
Strict = Annotated[
    bool, typer.Option("--strict", help="Stop with exit status 3 if any doubt is open.")
]
