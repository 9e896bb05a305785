"""The count of what became of a table's rows."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Ledger:
    """The rows of one file or sheet, by fate. Rows with no other fate count as `remainder`.

    >>> ledger = Ledger("soil.csv", n_rows=10)
    >>> ledger.record("header", 1)
    >>> ledger.counts()
    {'header': 1, 'used': 9}
    """

    file: str
    n_rows: int
    remainder: str = "used"
    _recorded: Counter[str] = field(default_factory=Counter)

    @property
    def n_open(self) -> int:
        """The rows that have been given no fate."""
        return self.n_rows - self._recorded.total()

    def record(self, fate: str, n_rows: int) -> None:
        """Give some rows their fate."""
        if n_rows > self.n_open:
            raise AssertionError(f"{self.file}: more rows have a fate than it holds")
        self._recorded[fate] += int(n_rows)

    def counts(self) -> dict[str, int]:
        """Return the rows by fate, which add up to `n_rows`."""
        return dict(self._recorded + Counter({self.remainder: self.n_open}))
