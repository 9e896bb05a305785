"""Reading a whole project onto its line, and pasting the lines that it offers."""

import re
import tomllib

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geocorr import load_project
from geocorr._core.notes import Notes
from geocorr.survey.survey import read_survey

from helpers import LOCAL, defects, project


def drawn(*texts, crs=LOCAL, **fields):
    """A layer of lines, each given as in WKT after the word LINESTRING."""
    shapes = [shapely.from_wkt(f"LINESTRING {text}") for text in texts]
    return gpd.GeoDataFrame(fields, geometry=shapes, crs=crs)


class Placed:
    """A survey, with the notes of reading it. `centreline` holds that table's settings."""

    def __init__(self, line=None, listing=None, centreline=None, **tables):
        given = project(defects([5]) if listing is None else listing, line, **tables)
        given["centreline"] |= centreline or {}
        self._read(given)

    @classmethod
    def of(cls, given):
        placed = cls.__new__(cls)
        placed._read(given)
        return placed

    def _read(self, given):
        self.notes = Notes(is_quiet=True)
        self.survey = read_survey(load_project(given), self.notes)
        self.route = self.survey.route
        self.doubts = "\n".join(doubt.text for doubt in self.notes.doubts)
        self.said = "\n".join(text for _, text in self.notes.rows)

    @property
    def chainage(self):
        return self.survey.run.defects.sort_index()["chainage_m"].to_numpy()

    @property
    def east(self):
        """Where the defects are, in the listing's order, as metres east of the origin."""
        return pytest.approx(list(self.route.coordinates(self.chainage)[:, 0]), abs=0.02)

    @property
    def stations(self):
        return list(self.route.stationing.texts(self.chainage))

    @property
    def hcas(self):
        return {
            name: list(np.round(ranges.edges, 1))
            for name, ranges in self.survey.zones.by_name.items()
            if len(ranges)
        }

    @property
    def soils(self):
        soils = self.survey.soils
        return dict(zip(soils.edges[1:].round(1), soils.labels, strict=True))

    @property
    def offered(self):
        return offers(self.doubts)[0]


def offers(text):
    """Each group of settings that a message offers."""
    return [tomllib.loads(lines) for lines in re.findall(r"(?:\n  [\w.]+ = .*)+", str(text))]
