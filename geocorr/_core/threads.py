"""Spreading array work over this machine's cores. Results do not depend on how many there are."""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def threaded(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Map a function that spends its time outside the interpreter's lock.

    One that makes many short NumPy calls, as the tables of Pf do, is slower in threads.
    """
    items = list(items)
    if len(items) < 2:
        return [function(item) for item in items]
    with ThreadPoolExecutor(min(cores(), 8)) as pool:
        return list(pool.map(function, items))
