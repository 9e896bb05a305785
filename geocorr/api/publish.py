"""Loading results into PostGIS."""

import os
from collections.abc import Iterator
from pathlib import Path

from geocorr._core.database import Database, find_postgis, is_database_url
from geocorr._core.notes import log
from geocorr.errors import InputError, OutputError, listed
from geocorr.export.analysts_work import edited_layers
from geocorr.export.stored import read_layer, stored_provenance
from geocorr.project.pipeline import Pipeline
from geocorr.result import Result, read_result
from geocorr.schema.layers import Layers
from geocorr.schema.outputs import OUTPUTS
from geocorr.schema.record import name_of

_NAME_BYTES = 63


def publish(
    result: Result | str | os.PathLike[str],
    url: str,
    *,
    schema: str = "geocorr",
    line: str | None = None,
) -> dict[str, int]:
    """Load a result or a network into PostGIS, in place of each line's earlier rows.

    It is one transaction: after any failure, the database is as it was.

    Parameters
    ----------
    result
        A `Result`, or the path of a ``result.gpkg``, a ``network.gpkg`` or the folder of either.
    url
        Such as ``"postgresql://user@host/database"``. libpq finds the password in its usual places.
    schema
        Made if it does not exist. Each layer becomes a table in it, with a ``line`` column.
    line
        The value of that column for a single result; by default the pipeline's name.

    Returns
    -------
    dict of str to int
        The number of rows loaded for each line.

    Raises
    ------
    GeocorrError
        If the result cannot be read, or the database refuses.

    Examples
    --------
    >>> import geocorr
    >>> geocorr.publish("results", "gis.example/pipelines")
    Traceback (most recent call last):
    geocorr.errors.OutputError: Give the database as postgresql://user@host/database, after...
    """
    if not is_database_url(url):
        raise OutputError("Give the database as postgresql://user@host/database, after the result.")
    if not 0 < len(schema.encode()) <= _NAME_BYTES or "\0" in schema or line == "":
        raise OutputError(
            f"Give a schema of 1 to {_NAME_BYTES} bytes, and a line that is not empty."
        )
    database = Database.at(url)
    network = _network_at(result)
    if network and line:
        raise OutputError("A network's lines have their own keys. Leave out --line.")
    results = _lines_of(network) if network else [_single(result, line)]
    with database.transaction(OutputError, "Publishing") as connection:
        from geocorr.export.postgis.loading import Schema  # it needs psycopg, which is an extra

        target = Schema(connection, schema)
        if not find_postgis(connection):
            raise OutputError(
                f"{database} has no PostGIS. Have its owner run: CREATE EXTENSION postgis"
            )
        n_rows = {}
        for key, layers in results:
            log.info("Publishing %s", key)
            n_rows[key] = target.replace_line(key, layers)
    return n_rows


def _network_at(result: Result | str | os.PathLike[str]) -> Path | None:
    if isinstance(result, Result):
        return None
    path = Path(result)
    if path.is_dir() and not (path / OUTPUTS["gpkg"].file).exists():
        path /= "network.gpkg"
    return path if path.is_file() and stored_provenance(path).get("contents") == "network" else None


def _stored(path: Path) -> Layers:
    layers = read_result(path).layers
    if edited := edited_layers(path):
        log.warning("%s has edits in %s, and is published with them.", path, listed(edited))
    return layers


def _single(result: Result | str | os.PathLike[str], line: str | None) -> tuple[str, Layers]:
    """Return one result and its key. A line of a network keeps the key that it has there."""
    if isinstance(result, Result):
        return _named(result.layers, line)
    path = Path(result)
    path = path / OUTPUTS["gpkg"].file if path.is_dir() else path
    layers = _stored(path)
    folder = path.absolute().parent
    network = _network_at(folder.parent / "network.gpkg")
    if line is None and network:
        lines = read_layer(network, "lines")
        if len(own_row := lines[lines["line"] == folder.name]):
            return folder.name, {**layers, "lines": own_row}
    return _named(layers, line)


def _named(layers: Layers, line: str | None) -> tuple[str, Layers]:
    if line is None and name_of(layers) == Pipeline.model_fields["name"].default:
        log.warning(
            'This line has no name, so it replaces any other that was published as "%s". Give it '
            "one under [pipeline], or use --line.",
            name_of(layers),
        )
    return line or name_of(layers), layers


def _lines_of(network: Path) -> Iterator[tuple[str, Layers]]:
    """Yield each line's result, one at a time, with its row of the network's ``lines``."""
    lines = read_layer(network, "lines")
    for row, (key, status) in enumerate(zip(lines["line"], lines["status"], strict=True)):
        path = network.parent / key / OUTPUTS["gpkg"].file
        if status == "failed":
            log.warning(
                "%s failed in this run, so any rows that it has are left as they were.", key
            )
        elif not path.exists():
            raise InputError(f"{path} is missing. Keep network.gpkg beside its lines' folders.")
        else:
            yield key, {**_stored(path), "lines": lines[row : row + 1]}
