"""A note beside the results, which stays there if a run is killed while it replaces them."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

NOTE = "UNFINISHED - run geocorr again.txt"
_WORDS = (
    "geocorr was stopped while it replaced the files below. Some may be from that run and some "
    "from the one before, so they may not agree. Run the project again before you use them."
)


def unfinished_files(folder: Path) -> list[str]:
    """List the files in a folder that may be from different runs."""
    try:
        return (folder / NOTE).read_text(encoding="utf-8").splitlines()[2:]
    except FileNotFoundError:
        return []


@contextmanager
def noted_until_replaced(folder: Path, names: Collection[str]) -> Iterator[None]:
    """Keep some files in the note while they are replaced, or put back after a failure."""
    earlier = unfinished_files(folder)
    _write_note(folder, {*earlier, *names})
    try:
        yield
    except BaseException:
        _write_note(folder, earlier)
        raise
    _write_note(folder, set(earlier) - set(names))


def _write_note(folder: Path, names: Collection[str]) -> None:
    if names:
        (folder / NOTE).write_text("\n".join([_WORDS, "", *sorted(names), ""]), encoding="utf-8")
    else:
        (folder / NOTE).unlink(missing_ok=True)
