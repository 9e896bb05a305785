"""What a run has to tell its user besides the numbers."""

import logging
from dataclasses import dataclass, field

from geocorr._core.ledger import Ledger

log = logging.getLogger("geocorr")

AGREES = "agrees"
DIFFERS = "differs"
NOT_POSSIBLE = "not possible"


@dataclass
class Doubt:
    """A guess that matters. `fix` holds the lines of a project file that settle it."""

    file: str
    question: str
    taken: str
    n_defects: int | None
    fix: str = ""

    @property
    def text(self) -> str:
        """The doubt as a warning."""
        lines = "".join(f"\n  {line}" for line in self.fix.splitlines())
        return f"{self.file}: {self.question} {self.taken} To settle it, add:{lines}"


@dataclass(frozen=True)
class Check:
    """One comparison of two things that should agree."""

    file: str
    name: str
    status: str
    detail: str


@dataclass
class Notes:
    """Doubts, warnings, assumptions and how each file was read, to be stored with the result."""

    rows: list[tuple[str, str]] = field(default_factory=list)
    readings: list[tuple[str, str, str]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    ledgers: list[Ledger] = field(default_factory=list)
    is_quiet: bool = False  # for a trial reading, whose warnings the user should not see

    def read(self, file: str, item: str, reading: str) -> None:
        """Record what one part of a file was understood to be."""
        if (file, item, reading) not in self.readings:
            self.readings.append((file, item, reading))

    def warn(self, text: str) -> None:
        """Record and log something that may make the result wrong."""
        if ("warning", text) not in self.rows:
            self.rows.append(("warning", text))
            if not self.is_quiet:
                log.warning("%s", text)

    def find(self, text: str, topic: str = "finding") -> None:
        """Record a conclusion: a plain finding on the segmentations, or one on another topic."""
        self.rows.append((topic, text))

    def assume(self, text: str) -> None:
        """Record a choice that was made where the inputs were silent."""
        if ("assumption", text) not in self.rows:
            self.rows.append(("assumption", text))

    def announce_doubts(self) -> None:
        """Make each doubt a warning, ahead of the others.

        This waits until the files are read, because later evidence can settle a doubt, and
        several doubts can share one line of the project file.
        """
        warnings = dict.fromkeys(("warning", doubt.text) for doubt in self.doubts)
        new = [row for row in warnings if row not in self.rows]
        for _, text in new:
            log.warning("%s", text)
        self.rows[:0] = new
