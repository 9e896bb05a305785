"""The progress of a step: a bar on a terminal, and now and then a plain line elsewhere."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import typer

_SECONDS_BETWEEN_LINES = 10.0


class PlainProgress:
    """Progress for a log file or a pipe."""

    def __init__(self) -> None:
        self._printed = time.monotonic()

    def start_step(self) -> None:
        """Begin a step of unknown length."""
        self._printed = time.monotonic()

    def show(self, done: int, total: int) -> None:
        """Say how far the step has come."""
        if time.monotonic() - self._printed >= _SECONDS_BETWEEN_LINES and done < total:
            typer.echo(f"  {done / total:.0%} done", err=True)
            self._printed = time.monotonic()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Make way for a line of text."""
        yield

    def close(self) -> None:
        """Stop showing progress, until another step starts."""


class ProgressBar(PlainProgress):
    """A bar under the step's name, which goes when the step ends."""

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        super().__init__()
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def start_step(self) -> None:
        """Begin a step of unknown length."""
        self._new_task()
        self._bar.start()

    def _new_task(self) -> None:
        for task in self._bar.task_ids:
            self._bar.remove_task(task)
        self._bar.add_task("", total=None)

    def show(self, done: int, total: int) -> None:
        """Fill the bar. A step may go on after what was counted, and the bar then pulses again."""
        if done == total or not self._bar.task_ids:
            self._new_task()
        else:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Make way for a line of text."""
        was_shown = self._bar.live.is_started
        self.close()
        yield
        if was_shown:
            self._bar.start()

    def close(self) -> None:
        """Stop showing progress, until another step starts."""
        if self._bar.live.is_started:
            self._bar.stop()
