"""The files that a result can be written as."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from geocorr.errors import OutputError, suggestion
from geocorr.outputs.folder import Product
from geocorr.outputs.geopackage import stored_provenance, write_geopackage
from geocorr.outputs.schema import Layers
from geocorr.outputs.summary import summarise, write_json

USUAL = ("gpkg", "summary")


def _says(mark: bytes, path: Path) -> bool:
    with path.open("rb") as stream:
        return mark in stream.read(2000)


def _write_summary(layers: Layers, path: Path) -> None:
    write_json(summarise(layers), path)


# For each kind: its file, its writer, and how to recognise a file that the writer made.
_KINDS: dict[str, tuple[str, Callable[[Layers, Path], None], Callable[[Path], bool]]] = {
    "gpkg": ("result.gpkg", write_geopackage, lambda path: bool(stored_provenance(path))),
    "summary": ("summary.json", _write_summary, partial(_says, b'"geocorr_version"')),
}


def kinds_named(names: Iterable[str] | str | None) -> list[str]:
    """Check the kinds that a user asks for, which may be joined by commas."""
    text = names if isinstance(names, str) else ",".join(names or USUAL)
    kinds = [kind.strip().lower() for kind in text.split(",")]
    for kind in kinds:
        if kind not in _KINDS:
            raise OutputError(f'"{kind}" is not a kind of output. {suggestion(kind, _KINDS)}')
    return kinds


def products(layers: Layers, kinds: Iterable[str]) -> dict[str, Product]:
    """Return the products of some kinds, by file name."""
    chosen = (_KINDS[kind] for kind in kinds)
    return {name: Product(partial(write, layers), is_ours) for name, write, is_ours in chosen}
