"""How far a long step has come. The command line draws it, and other callers may listen too."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")

_log = logging.getLogger("geocorr.progress")
_SECONDS_APART = 0.2


def report_progress(done: int, total: int) -> None:
    """Log how much of a step is done."""
    _log.debug("%d of %d", done, total)


def counted(items: Collection[_Item]) -> Iterator[_Item]:
    """Yield some items, and log now and then how many of them are done."""
    reported = time.monotonic()
    has_reported = False
    for done, item in enumerate(items, 1):
        yield item
        is_due = time.monotonic() - reported > _SECONDS_APART
        if is_due or (has_reported and done == len(items)):
            report_progress(done, len(items))
            reported = time.monotonic()
            has_reported = True
