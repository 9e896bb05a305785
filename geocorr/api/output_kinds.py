"""The kinds of file that a result can be written as."""

from collections.abc import Iterable

from geocorr.schema.outputs import OUTPUTS, kinds_named


def output_kinds(only: Iterable[str] | str | None = None) -> list[str]:
    """List the kinds of output, or check a choice of them before a long run.

    Parameters
    ----------
    only
        Kinds, as for `Result.write`. By default, all.

    Returns
    -------
    list of str
        Their standard names.

    Raises
    ------
    OutputError
        If one is not a kind of output.

    Examples
    --------
    >>> import geocorr
    >>> geocorr.output_kinds()
    ['gpkg', 'qgz', 'map', 'report', 'summary', 'digs', ...]
    >>> geocorr.output_kinds("Map, KMZ")
    ['map', 'kmz']
    """
    return list(OUTPUTS) if only is None else kinds_named(only)
