"""What geocorr cannot settle about one source, and the lines that would settle it.

A *doubt* has a cautious reading, so the run goes on. What has none is *required*, and stops it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from geocorr._core.notes import Check, Doubt, Notes
from geocorr.errors import GeocorrError, InputError
from geocorr.inputs.answers import as_toml, confirmation, lines_for, merged
from geocorr.project.sources import Source

Settings = dict[str, Any]


@dataclass(frozen=True)
class _Asked:
    doubt: Doubt
    settings: Settings
    is_alternative: bool
    elsewhere: dict[str, Settings]
    otherwise: Settings
    gives_credit: bool


class Questions:
    """The doubts, checks and open questions of one source. `label` names it in messages."""

    def __init__(self, source: Source, notes: Notes) -> None:
        self.source = source
        self.notes = notes
        self.label = source.label
        self.inferred: Settings = {}
        self.required: Settings = {}
        self._asked: dict[str, _Asked] = {}
        self._problems: list[str] = []
        self._inferences: list[str] = []
        self._is_gathering = False

    def is_confirmed(self, topic: str) -> bool:
        """Tell whether the user has said that the file is right on this topic."""
        return self.source.confirmed.get(topic, False)

    def has_doubt(self, topic: str) -> bool:
        """Tell whether a doubt on this topic is open."""
        return topic in self._asked

    def doubt(
        self,
        topic: str,
        question: str,
        taken: str,
        n_defects: int | None = None,
        *,
        answer: Settings | None = None,
        instead: Settings | None = None,
        pipeline: Settings | None = None,
        centreline: Settings | None = None,
        otherwise: Settings | None = None,
        gives_credit: bool = False,
    ) -> None:
        """Record a doubt, unless the source has its `topic` as ``confirmed``.

        `answer` holds the settings that settle it. Where they would change what was read, they
        are given as `instead`, or as `pipeline` or `centreline` if they belong in that table.
        Those that would make the pipe look safer are `otherwise`, and are offered only as a
        comment. Where confirming `gives_credit`, denying it also settles the doubt.
        """
        if self.is_confirmed(topic):
            self.notes.assume(f"{self.label}: the project confirms {topic}. {question}")
            return
        if gives_credit and topic in self.source.confirmed:
            return
        self.withdraw(topic)
        doubt = Doubt(self.label, question, taken, None if n_defects is None else int(n_defects))
        settings = answer or instead or {}
        tables = {"pipeline": pipeline, "centreline": centreline}
        elsewhere = {table: lines for table, lines in tables.items() if lines}
        self._asked[topic] = _Asked(
            doubt, settings, bool(instead or elsewhere), elsewhere, otherwise or {}, gives_credit
        )
        self.notes.doubts.append(doubt)
        self._write_fixes()

    def withdraw(self, topic: str) -> None:
        """Take back a doubt that later evidence has settled."""
        if topic in self._asked:
            doubt = self._asked.pop(topic).doubt
            self.notes.doubts[:] = [other for other in self.notes.doubts if other is not doubt]
            self._write_fixes()

    def check(self, name: str, status: str, detail: str) -> None:
        """Record a cross-check."""
        self.notes.checks.append(Check(self.label, name, status, detail))

    def infer(self, text: str, **settings: Any) -> None:
        """Record something that the file does not state but proves."""
        self.notes.assume(f"{self.label}: {text}")
        self.inferred = merged(self.inferred, settings)
        self._inferences.append(text)

    def require(self, problem: str, **settings: Any) -> None:
        """Ask for what has no cautious reading. `settings` are the likeliest answer.

        Inside `all_at_once`, the caller goes on with that answer to find further questions.
        """
        self._problems.append(problem)
        self.required = merged(self.required, settings)
        self._write_fixes()
        if not self._is_gathering:
            self.stop_if_required()

    @property
    def is_stopped(self) -> bool:
        """Whether something is required, so that what has been read rests on a guess."""
        return bool(self._problems)

    @contextmanager
    def all_at_once(self) -> Iterator[None]:
        """Gather what is required, and raise one error for all of it at the end."""
        if self._is_gathering:
            yield
            return
        self._is_gathering = True
        try:
            yield
        except InputError:
            if not self._problems:  # otherwise a provisional answer may be the cause
                raise
        finally:
            self._is_gathering = False
        self.stop_if_required()

    def stop_if_required(self) -> None:
        """Raise an error that asks everything, with the lines that would answer it."""
        if not self._problems:
            return
        # The doubts come too, so that one round of answers is enough.
        doubts = [asked.doubt for asked in self._asked.values() if asked.settings]
        texts = self._problems + self._inferences
        texts += [f"{doubt.question} {doubt.taken}" for doubt in doubts]
        body = f" {texts[0]}" if len(texts) == 1 else "".join(f"\n- {text}" for text in texts)
        settings = merged(self.inferred, self.offered())
        lines = "".join(f"\n  {line}" for line in lines_for(self.source, settings))
        raise InputError(f"{self.label}:{body}\nCheck these lines, and add them:{lines}")

    def offered(self) -> Settings:
        """Return the likeliest answers to all that is required or in doubt."""
        offered = self.required
        for asked in self._asked.values():
            offered = merged(offered, asked.settings)
        return offered

    def _write_fixes(self) -> None:
        """Give doubts that share a key the same line, as the key may appear only once."""
        offered = self.offered()
        for topic, asked in self._asked.items():
            lines = [
                f"{key} = {as_toml(value)}  # under [{table}]"
                for table, settings in asked.elsewhere.items()
                for key, value in settings.items()
            ]
            if asked.settings:
                lines += lines_for(self.source, {key: offered[key] for key in asked.settings})
            confirming = confirmation(self.source, topic)
            if asked.is_alternative:
                place = " under [[inspection]]" if asked.elsewhere else ""
                lines.append(f"# or, if it is right as taken{place}: {confirming}")
            if asked.gives_credit:
                denying = confirmation(self.source, topic, False)
                lines += [denying, f"# or, to give the credit: {confirming}"]
            lines = lines or [confirming]
            if asked.otherwise:
                both = merged(offered, asked.otherwise)
                riskier = lines_for(self.source, {key: both[key] for key in asked.otherwise})
                lines += [f"# or, to read it the other way: {line}" for line in riskier]
            asked.doubt.fix = "\n".join(lines)


class Failures:
    """The errors of several sources, gathered so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self._errors: list[GeocorrError] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Keep any error of the block for later."""
        try:
            yield
        except GeocorrError as error:
            self._errors.append(error)

    def stop_if_any(self, causes: Iterable[Doubt] = ()) -> None:
        """Raise the errors as one, followed by any doubts that may explain them."""
        if self._errors:
            texts = [f"This may be the cause. {doubt.text}" for doubt in causes]
            messages = dict.fromkeys([*map(str, self._errors), *texts])
            raise type(self._errors[0])("\n\n".join(messages)) from None
