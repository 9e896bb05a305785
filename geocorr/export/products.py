"""The files to write for a result, each with the function that writes it."""

import pkgutil
from collections.abc import Iterable
from functools import partial

from geocorr.errors import OutputError
from geocorr.export.folder import Writer
from geocorr.export.spatial import spatial_layers
from geocorr.schema.layers import SCREENING, Layers
from geocorr.schema.outputs import OUTPUTS, OutputKind, kinds_named, usual_kinds
from geocorr.schema.record import settings_of


def products(layers: Layers, only: Iterable[str] | str | None) -> dict[str, Writer]:
    """Return the writers of some kinds by file name; by default the usual ones and any exports."""
    writers: dict[str, Writer] = {}
    for name in _chosen_kinds(layers, kinds_named(only or ())):
        writers |= _writers(OUTPUTS[name], layers)
    return writers


def _chosen_kinds(layers: Layers, asked: list[str]) -> list[str]:
    is_screening = SCREENING in layers
    unfit = [name for name, kind in OUTPUTS.items() if is_screening and kind.needs_defects]
    if set(asked) & set(unfit):
        raise OutputError(
            f"A screening has no defects, so it cannot be written as {' or '.join(unfit)}."
        )
    if asked:
        return asked
    exports = settings_of(layers, "output").get("exports", ())
    return [name for name in (*usual_kinds(), *exports) if name not in unfit]


def _writers(kind: OutputKind, layers: Layers) -> dict[str, Writer]:
    write = pkgutil.resolve_name(f"geocorr.export.{kind.writer}")
    if "{layer}" not in kind.file:
        return {kind.file: partial(write, layers)} | (
            _writers(kind.second, layers) if kind.second else {}
        )
    return {
        kind.file.format(layer=name): partial(write, {name: layer})
        for name, layer in spatial_layers(layers).items()
    }
