"""Fitting the names of columns to a format's limits."""

from collections.abc import Collection, Iterable


def short_names(names: Iterable[str], n_bytes: int, taken: Collection[str] = ()) -> dict[str, str]:
    """Fit names into some bytes, keeping them distinct from each other and from those `taken`.

    >>> list(short_names(["pf", "max_depth_pct", "max_depth_mm", "fid"], 10, ["fid"]).values())
    ['pf', 'max_depth_', 'max_dept_2', 'fid_2']
    """
    short: dict[str, str] = {}
    for name in names:
        candidate = _cut(name, n_bytes, ending="")
        repeat = 1
        while candidate in short.values() or candidate in taken:
            repeat += 1
            candidate = _cut(name, n_bytes, ending=f"_{repeat}")
        short[name] = candidate
    return short


def _cut(name: str, n_bytes: int, ending: str) -> str:
    return name.encode()[: n_bytes - len(ending)].decode(errors="ignore") + ending
