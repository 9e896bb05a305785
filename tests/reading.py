"""Reading a listing as a user would, and answering what it asks."""

import re
import tomllib
from dataclasses import dataclass

import pandas as pd

from geocorr import InputError, load_project
from geocorr._core.notes import Notes
from geocorr.inputs.answers import merged
from geocorr.inputs.questions import Questions
from geocorr.project.sources import Inspection
from geocorr.survey.runs import Run, place_run

from helpers import project
from small_survey import straight_route


@dataclass
class Reading:
    run: Run
    notes: Notes

    def column(self, name):
        return self.run.defects[name].tolist()

    @property
    def doubts(self):
        return "\n".join(doubt.text for doubt in self.notes.doubts)

    @property
    def warnings(self):
        return "\n".join(text for level, text in self.notes.rows if level == "warning")

    @property
    def fates(self):
        return {ledger.file: ledger.counts() for ledger in self.notes.ledgers}

    def check(self, name):
        return next(check for check in self.notes.checks if check.name == name)

    def answers(self):
        """What pasting every doubt's lines would add to [[inspection]]."""
        lines = {line for doubt in self.notes.doubts for line in doubt.fix.splitlines()}
        return tomllib.loads("\n".join(line for line in lines if "# under [pipeline]" not in line))


def reading(listing, length=20_000, pipeline=None, **settings):
    """Read a frame or a file onto a straight line."""
    given = load_project(project(listing, inspection=settings, pipeline=pipeline))
    notes = Notes(is_quiet=True)
    run = place_run(given.inspection[0], given.pipeline, straight_route(length), notes)
    return Reading(run, notes)


def lines_of(error):
    """The settings that an error offers."""
    return tomllib.loads("\n".join(re.findall(r"\n  (\w+ = .*)", str(error))))


def answered(listing, **settings):
    """Read a listing after one round of answers: those of its error, or else of its doubts."""
    try:
        answers = reading(listing, **settings).answers()
    except InputError as error:
        answers = lines_of(error)
    return reading(listing, **merged(settings, answers))


def table(text):
    """A frame from comma-separated lines, with | between them."""
    header, *rows = (line.split(",") for line in text.split("|"))
    return pd.DataFrame(rows, columns=header)


def questions_for(**settings):
    return Questions(Inspection(path="run.csv", **settings), Notes(is_quiet=True))


def told(questions):
    """The doubts and warnings of some questions, as one text."""
    warnings = [text for level, text in questions.notes.rows if level == "warning"]
    return " ".join([doubt.text for doubt in questions.notes.doubts] + warnings)
