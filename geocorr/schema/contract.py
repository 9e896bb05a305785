"""Checking a frame against its declaration, where one step hands it to the next."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd
from pandas.api import types

from geocorr.schema.layers import column_types


class FrameError(AssertionError):
    """A step made a frame that breaks its declaration. The fault is geocorr's, not the user's."""


@dataclass(frozen=True)
class Frame:
    """The columns of a frame that passes between steps.

    Attributes
    ----------
    name
        What messages call the frame.
    layer
        The layer of the result whose declaration gives the columns' types and meanings.
    complete, nullable, optional
        The columns that have a value in every row, those that may have blanks, and those that
        may be absent altogether.
    working
        The columns that never reach that layer, each as ``"type: meaning"``.
    sorted_by
        A column that never falls from one row to the next.

    Examples
    --------
    >>> ranges = Frame("ranges", "inspected", complete=("from_m", "to_m"))
    >>> ranges.checked(pd.DataFrame({"from_m": [0.0], "to": [5.0]}))
    Traceback (most recent call last):
    geocorr.schema.contract.FrameError: ranges: to_m is missing; to is not declared
    """

    name: str
    layer: str
    complete: tuple[str, ...] = ()
    nullable: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    working: dict[str, str] = field(default_factory=dict)
    sorted_by: str | None = None

    def extended(
        self,
        name: str,
        *,
        complete: tuple[str, ...] = (),
        nullable: tuple[str, ...] = (),
        optional: tuple[str, ...] = (),
        working: dict[str, str] | None = None,
        sorted_by: str | None = None,
    ) -> "Frame":
        """Declare the frame that a later step makes by adding to this one."""
        return replace(
            self,
            name=name,
            complete=self.complete + complete,
            nullable=self.nullable + nullable,
            optional=self.optional + optional,
            working=self.working | (working or {}),
            sorted_by=sorted_by or self.sorted_by,
        )

    @cached_property
    def column_types(self) -> dict[str, str]:
        """Every declared column, with its type: real, int, bool or text."""
        working = {name: text.split(":")[0] for name, text in self.working.items()}
        known = column_types(self.layer) | working
        return {name: known[name] for name in (*self.complete, *self.nullable, *self.optional)}

    def checked(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the table unchanged, or raise `FrameError` with everything that is wrong."""
        declared = self.column_types
        required = dict.fromkeys((*self.complete, *self.nullable))
        columns = dict(table.items())
        faults = [f"{name} is missing" for name in required if name not in columns]
        for name, column in columns.items():
            if name not in declared:
                faults.append(f"{name} is not declared")
            elif not _has_type(column, declared[name]):
                faults.append(f"{name} is {column.dtype}, not {declared[name]}")
            elif name in self.complete and column.hasnans:
                faults.append(f"{name} has blanks")
            elif name == self.sorted_by and not column.is_monotonic_increasing:
                faults.append(f"{name} is out of order")
        if faults:
            raise FrameError(f"{self.name}: {'; '.join(faults)}")
        return table


def _has_type(column: pd.Series, declared: str) -> bool:
    if declared == "bool":
        fits = types.is_bool_dtype(column)
    elif declared == "text":
        fits = types.is_string_dtype(column.dtype)
    else:  # whole numbers turn into floats as soon as one is blank
        fits = types.is_numeric_dtype(column) and not types.is_bool_dtype(column)
    return bool(fits or column.isna().all())
