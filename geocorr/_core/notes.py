"""What a run has to tell its user besides the numbers."""

import logging
from dataclasses import dataclass, field

log = logging.getLogger("geocorr")


@dataclass
class Notes:
    """Warnings, assumptions and how each file was read, to be stored with the result."""

    rows: list[tuple[str, str]] = field(default_factory=list)
    readings: list[tuple[str, str, str]] = field(default_factory=list)

    def read(self, file: str, item: str, reading: str) -> None:
        """Record what one part of a file was understood to be."""
        if (file, item, reading) not in self.readings:
            self.readings.append((file, item, reading))

    def warn(self, text: str) -> None:
        """Record and log something that may make the result wrong."""
        if ("warning", text) not in self.rows:
            self.rows.append(("warning", text))
            log.warning("%s", text)

    def find(self, text: str, topic: str = "finding") -> None:
        """Record a conclusion: a plain finding on the segmentations, or one on growth or risk."""
        self.rows.append((topic, text))

    def assume(self, text: str) -> None:
        """Record a choice that was made where the inputs were silent."""
        if ("assumption", text) not in self.rows:
            self.rows.append(("assumption", text))
