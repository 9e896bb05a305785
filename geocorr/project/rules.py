"""The ``[rules]`` table: the code that says what must be repaired, and how soon."""

from typing import Annotated

from pydantic import create_model

from geocorr._core.fields import Date, Settings, one_of
from geocorr.planning.rules.registry import RULE_SETS
from geocorr.reliability.interaction import RULES

_OPTIONS = tuple(rule_set.options for rule_set in RULE_SETS.values() if rule_set.options)


class _Choice(Settings):
    """A base of its own, so that these are the first keys of the table."""

    code: Annotated[str, one_of(RULE_SETS)] = "us"
    interaction: Annotated[str, one_of(RULES)] | None = None
    discovered: Date | None = None


class Rules(create_model("Options", __base__=(*_OPTIONS, _Choice))):  # type: ignore[misc]
    """The code, and the options that each code declares."""
