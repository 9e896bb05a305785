"""The dialog's fields, and the project file that they make."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from .sources import source_of

_PRODUCTS = ["gas", "liquid"]
_REQUIRED = {"LISTING": "the listing", "DIAMETER": "the diameter", "MAOP": "the MAOP"}
_HEADING = (
    "# Written by geocorr's tools in QGIS. To repeat the run, give this file to them or to\n"
    "# `geocorr run`. Lines that settle a doubt go under the table of the file that it names.\n"
)


def line_parameters() -> Iterator[QgsProcessingParameterDefinition]:
    """Yield the fields that describe a line. Each is optional, as a project file can stand in."""
    lines = [QgsProcessing.TypeVectorLine]
    shapes = QgsProcessing.TypeVectorAnyGeometry
    tables = [QgsProcessing.TypeVector]

    def text(name: str, title: str, **more: bool) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(name, title, optional=True, **more)

    def file(name: str, title: str, **more: str) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(name, title, optional=True, **more)

    def field(name: str, title: str, layer: str, **more: bool) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(
            name, title, parentLayerParameterName=layer, optional=True, **more
        )

    yield file("PROJECT", "A project file, in place of everything below", extension="toml")
    yield QgsProcessingParameterVectorLayer("CENTRELINE", "Centreline", lines, optional=True)
    yield file("LISTING", "The vendor's listing")
    yield text("SHEET", "Its sheet, if the workbook has several")
    yield text("DATE", "Date of the inspection, such as 2022-02-23")
    yield text("OFFSET", "Station at odometer zero, such as 13.5 km")
    yield QgsProcessingParameterBoolean("REVERSE", "The tool ran against the centreline", False)
    yield text("NAME", "Name of the line")
    yield QgsProcessingParameterEnum("PRODUCT", "Product", _PRODUCTS, defaultValue=0)
    yield text("DIAMETER", "Outside diameter, such as 24 in")
    yield text("MAOP", "MAOP, such as 70 bar")
    yield text("WALL", "Wall, such as 7.1 mm, where the listing has none")
    yield text("GRADE", "Grade, such as X52, where the listing has none")
    yield QgsProcessingParameterMapLayer("SOIL", "Soils", optional=True)
    yield field("SOIL_FIELD", "Field of the soil class", "SOIL")
    yield QgsProcessingParameterMultipleLayers(
        "HCA", "High-consequence areas", shapes, optional=True
    )
    yield QgsProcessingParameterMultipleLayers(
        "SITES", "High-consequence sites, to buffer", shapes, optional=True
    )
    yield text("BUFFER", "Buffer round those sites, such as 200 m")
    for parameter in (
        QgsProcessingParameterVectorLayer(
            "FACTOR", "Coating, potentials or another factor", tables, optional=True
        ),
        field("FACTOR_FIELDS", "Its fields to test", "FACTOR", allowMultiple=True),
        QgsProcessingParameterVectorLayer("BUILDINGS", "Buildings", [shapes], optional=True),
        text(
            "LISTING_SETTINGS",
            "More lines for the listing, as its doubts offer them",
            multiLine=True,
        ),
        text("MORE_TABLES", "More tables of the project file, such as [forecast]", multiLine=True),
    ):
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.FlagAdvanced)
        yield parameter


class Dialog:
    """What the user has filled in."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._context = context

    def read(self, kind: str, name: str) -> Any:
        """Return a field's value, by one of QGIS's ``parameterAs`` methods."""
        return getattr(self._algorithm, f"parameterAs{kind}")(self._parameters, name, self._context)

    def text(self, name: str) -> str:
        """Return a field's text; empty if it was left blank."""
        return str(self.read("String", name)).strip()

    def project_file(self, folder: Path, feedback: Any) -> Path:
        """Return the project file that was given, or write one into a folder."""
        if self.text("PROJECT"):
            self._refuse_other_fields()
            return Path(self.read("File", "PROJECT"))
        missing = [words for name, words in _REQUIRED.items() if not self.text(name)]
        if missing:
            raise QgsProcessingException(f"Give {' and '.join(missing)}, or else a project file.")
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "project.toml"
        text = "\n".join([_HEADING, *self._tables(folder), self.text("MORE_TABLES"), ""])
        if path.exists() and path.read_bytes() != text.encode():
            feedback.pushInfo(f"The earlier project file is kept as {_moved_aside(path)}.")
        path.write_bytes(text.encode())
        return path

    def _refuse_other_fields(self) -> None:
        """Stop where a value would be ignored."""
        for field in list(line_parameters())[1:]:
            kind = {"boolean": "Boolean", "enum": "Enum"}.get(field.type())
            if self.read(kind, field.name()) if kind else self._parameters.get(field.name()):
                raise QgsProcessingException(
                    f'A project file is used as it stands, so "{field.description()}" would be '
                    "ignored. Clear either."
                )

    def _tables(self, folder: Path) -> Iterator[str]:
        pipe = {
            key: self.text(key.upper()) for key in ("name", "diameter", "maop", "wall", "grade")
        }
        yield _table("[pipeline]", pipe | {"product": _PRODUCTS[self.read("Enum", "PRODUCT")]})
        if centreline := self.read("VectorLayer", "CENTRELINE"):
            yield _table("[centreline]", source_of(centreline, "centreline", folder))

        run = {key: self.text(key.upper()) for key in ("sheet", "date", "offset")}
        listing = {"path": Path(self.read("File", "LISTING")).absolute().as_posix()}
        reverse = {"reverse": self.read("Boolean", "REVERSE")}
        yield (
            _table("[[inspection]]", listing | run | reverse) + f"{self.text('LISTING_SETTINGS')}\n"
        )

        if soil := self.read("Layer", "SOIL"):
            yield _table(
                "[soil]", source_of(soil, "soil", folder) | {"field": self.text("SOIL_FIELD")}
            )
        yield from self._hca_tables(folder)
        if factor := self.read("VectorLayer", "FACTOR"):
            source = source_of(factor, "factor", folder)
            for field in self.read("Fields", "FACTOR_FIELDS") or [""]:
                yield _table(
                    "[[factor]]", source | {"name": field or factor.name(), "field": field}
                )
        if buildings := self.read("VectorLayer", "BUILDINGS"):
            yield _table("[buildings]", source_of(buildings, "buildings", folder))

    def _hca_tables(self, folder: Path) -> Iterator[str]:
        for name, buffer in (("HCA", ""), ("SITES", self.text("BUFFER"))):
            for number, layer in enumerate(self.read("LayerList", name), 1):
                if name == "SITES" and not buffer:
                    raise QgsProcessingException(
                        "Give the buffer round the high-consequence sites."
                    )
                source = source_of(layer, f"{name.lower()}_{number}", folder)
                yield _table("[[hca]]", {"name": layer.name()} | source | {"buffer": buffer})


def _table(heading: str, settings: Mapping[str, object]) -> str:
    """Write the settings that have a value. JSON's text and booleans are also TOML's."""
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in settings.items()
        if value
    ]
    return "".join([f"{heading}\n", *lines])


def _moved_aside(path: Path) -> Path:
    names = (path.with_name(f"project_{date.today()}_{number}.toml") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))
