"""A survey area from the USDA's SSURGO, as it is downloaded or as it unzips.

Its tables have no headers. The columns' places come from ``mstabcol.txt``, or else from those of
SSURGO 2.
"""

import csv
import io
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

import pandas as pd

from geocorr.errors import InputError, quoted, suggestion
from geocorr.inputs.tables.cells import cell_text

PIPE_DEPTH_CM = 100
_POLYGONS = "soilmu_a_*.shp"
_FILES = {
    "mapunit": "mapunit", "component": "comp", "chorizon": "chorizon", "chtexturegrp": "chtexgrp",
    "chtexture": "chtextur", "muaggatt": "muaggatt",
}  # fmt: skip
_PLACES = {  # counted from 1
    "mapunit": {"musym": 1, "muname": 2, "mukey": 24},
    "component": {
        "comppct_r": 2, "compname": 4, "compkind": 5, "hydricrating": 23, "drainagecl": 24,
        "corcon": 81, "corsteel": 82, "mukey": 108, "cokey": 109,
    },
    "chorizon": {
        "hzdept_r": 7, "hzdepb_r": 10, "sandtotal_r": 34, "silttotal_r": 52, "claytotal_r": 61,
        "om_r": 67, "gypsum_r": 118, "ec_r": 124, "ph1to1h2o_r": 136, "extracid_r": 148,
        "cokey": 170, "chkey": 171,
    },
    "chtexturegrp": {"texture": 1, "rvindicator": 3, "texdesc": 4, "chkey": 5, "chtgkey": 6},
    "chtexture": {"texcl": 1, "chtgkey": 3},
    "muaggatt": {"wtdepannmin": 7, "drclassdcd": 16, "drclasswettest": 17, "mukey": 40},
}  # fmt: skip
_PLAIN_NAMES = {"drainage": "drainagecl", "ph": "ph1to1h2o_r", "texture": "texcl"}


def dominant_components(components: pd.DataFrame, key: str) -> pd.DataFrame:
    """Keep each unit's largest component. A tie goes to the lowest ``cokey``, as in soilDB."""
    order = pd.DataFrame({"share": -pd.to_numeric(components["comppct_r"], errors="coerce")})
    if "cokey" in components:
        order["cokey"] = components["cokey"].map(cell_text).str.zfill(30)
    in_order = order.sort_values(list(order), kind="stable").index
    return components.loc[in_order].drop_duplicates(key)


@dataclass(frozen=True)
class SurveyArea:
    """One area's polygons, in a folder or inside the zip file `archive`."""

    polygons: Path
    archive: Path | None = None

    @property
    def name(self) -> str:
        """What messages call it."""
        return f"SSURGO {self.polygons.stem.rpartition('_')[2].upper()}"

    def classes(self, field: str) -> pd.Series:
        """Return a property of each map unit, by ``mukey``.

        A component's is that of the dominant one, and a horizon's is taken at the depth of a pipe.
        """
        name = _PLAIN_NAMES.get(field.lower(), field.lower())
        table = next((table for table in _FILES if name in self._places[table]), None)
        if table is None:
            known = [*_PLAIN_NAMES, *(name for places in _PLACES.values() for name in places)]
            raise InputError(
                f"{self.name} has no field {quoted(field)}. {suggestion(field, known)}"
            )
        if table in ("mapunit", "muaggatt"):
            rows = self._table(table, name)
        else:
            rows = dominant_components(self._table("component", name), "mukey")
        if table not in ("mapunit", "muaggatt", "component"):
            rows = rows[["mukey", "cokey"]].merge(self._at_pipe_depth(table, name), on="cokey")
        return rows.drop_duplicates("mukey").set_index("mukey")[name].rename(None)

    def _at_pipe_depth(self, table: str, name: str) -> pd.DataFrame:
        """Return each component's deepest horizon that has a value and starts above the pipe."""
        horizons = self._table("chorizon", name)
        if table != "chorizon":
            groups = self._table("chtexturegrp", name)
            groups = groups.sort_values(
                "rvindicator", key=lambda said: said.str.lower() != "yes", kind="stable"
            )
            horizons = horizons.merge(groups.drop_duplicates("chkey"), on="chkey")
        if table == "chtexture":
            classes = self._table("chtexture", name).drop_duplicates("chtgkey")
            horizons = horizons.merge(classes, on="chtgkey")
        horizons = horizons.assign(top=pd.to_numeric(horizons["hzdept_r"], errors="coerce"))
        above = horizons[horizons["top"] <= PIPE_DEPTH_CM].dropna(subset=name)
        return above.sort_values("top").drop_duplicates("cokey", keep="last")

    @cached_property
    def _places(self) -> dict[str, dict[str, int]]:
        places = {table: dict(columns) for table, columns in _PLACES.items()}
        for table, number, name, *_ in (
            row for row in self._rows("mstabcol") or () if len(row) > 2
        ):
            if table in places and number.isdigit():
                places[table][name.lower()] = int(number)
        return places

    def _table(self, table: str, wanted: str) -> pd.DataFrame:
        rows = self._rows(_FILES[table])
        places = self._places[table]
        names = [name for name in places if name in _PLACES[table] or name == wanted]
        if rows is None or any(len(row) < max(places[name] for name in names) for row in rows):
            raise InputError(
                f"{self.name}: tabular/{_FILES[table]}.txt is missing or cut short. Unzip the "
                "whole download again."
            )
        cells = {name: [row[places[name] - 1].strip() or None for row in rows] for name in names}
        return pd.DataFrame(cells, dtype=object)

    def _rows(self, stem: str) -> list[list[str]] | None:
        path = self.polygons.parent.parent / "tabular" / f"{stem}.txt"
        try:
            if self.archive is None:
                data = path.read_bytes()
            else:
                with zipfile.ZipFile(self.archive) as archive:
                    data = archive.read(path.as_posix())
        except (OSError, KeyError, zipfile.BadZipFile):
            return None
        text = io.StringIO(data.decode("utf-8-sig", errors="replace"), newline="")
        return [row for row in csv.reader(text, delimiter="|") if row]


def survey_areas(path: Path) -> list[SurveyArea]:
    """Find the areas that a folder, a zip file or a shapefile of map units stands for."""
    if path.is_dir():
        patterns = (_POLYGONS, f"spatial/{_POLYGONS}", f"*/spatial/{_POLYGONS}")
        return [SurveyArea(found) for pattern in patterns for found in sorted(path.glob(pattern))]
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if "__MACOSX" not in name]
        inside = [name for name in names if PurePosixPath(name).match(f"spatial/{_POLYGONS}")]
        return [SurveyArea(Path(name), path) for name in sorted(inside)]
    has_tables = (path.parent.parent / "tabular").is_dir()
    return [SurveyArea(path)] if path.match(_POLYGONS) and has_tables else []
