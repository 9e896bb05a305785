"""Running one function over many jobs, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from geocorr._core.notes import log
from geocorr.errors import GeocorrError, how_to_add

_Job = TypeVar("_Job")
_Outcome = TypeVar("_Outcome")

_MOST_ON_WINDOWS = 61  # a process there can wait for no more


def _end_with_parent() -> None:
    """Make a worker stop when the run is killed, and not go on writing."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _pool_size(workers: int, n_jobs: int) -> int:
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else workers
    return max(min(workers, n_jobs, most), 1)


def run_locally(
    function: Callable[[_Job], _Outcome], jobs: Sequence[_Job], workers: int, *, again: int = 2
) -> Iterator[tuple[_Job, _Outcome | None]]:
    """Yield each job's outcome as it ends; None for one whose worker dies every time."""
    lost = []
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(_pool_size(workers, len(jobs)), context, _end_with_parent)
    try:
        futures = {pool.submit(function, job): job for job in jobs}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(cancel_futures=True)
    if lost and not again:
        yield from ((job, None) for job in lost)
    elif lost:
        log.warning("A worker was lost, so its work is run again.")
        # One death breaks the whole pool. Halving the jobs finds any that kills every worker.
        lost = [job for job in jobs if job in lost]
        for half in filter(None, (lost[: len(lost) // 2], lost[len(lost) // 2 :])):
            yield from run_locally(function, half, workers, again=again - (len(jobs) == 1))


def run_on_cluster(
    function: Callable[[_Job], _Outcome], jobs: Sequence[_Job], address: str
) -> Iterator[tuple[_Job, _Outcome | None]]:
    """Yield each job's outcome from a Dask cluster, which itself reruns a lost worker's jobs."""
    try:
        import distributed
    except ImportError:
        raise GeocorrError(f"A cluster needs Dask. {how_to_add('dask')}") from None
    try:
        client = distributed.Client(address, timeout=15)
    except (OSError, ValueError) as error:
        raise GeocorrError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    with client:
        if not client.nthreads():
            log.warning("The cluster has no workers yet. Waiting for one.")
        futures = {client.submit(function, job, pure=False): job for job in jobs}
        for future in distributed.as_completed(futures):
            try:
                yield futures[future], future.result()
            except distributed.KilledWorker:
                yield futures[future], None
