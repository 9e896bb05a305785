"""The project as a whole."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from geocorr._core.fields import OneOrMany, Settings, Text, one_of
from geocorr.project.consequence import Buildings, Consequence
from geocorr.project.forecast import Forecast
from geocorr.project.pipeline import Pipeline
from geocorr.project.reliability import Reliability
from geocorr.project.screening import Operation, Screening
from geocorr.project.segmentation import Segmentation
from geocorr.project.sources import PIR, Centreline, Hca, Inspection, Soil, Source
from geocorr.schema.outputs import export_kinds

PROJECT_VERSION = 1


def _tile_url(url: str) -> str:
    if not re.match("https?://", url) or not all(
        f"{{{axis}}}" in url.replace("{-y}", "{y}") for axis in "xyz"
    ):
        raise ValueError('give a URL such as "https://tiles.example/{z}/{x}/{y}.png"')
    return url


class Output(Settings):
    """How results are written and shown."""

    crs: Text | None = None
    units: Annotated[str, one_of(("metric", "us"))] = "metric"
    measures: bool = False
    exports: Annotated[tuple[Annotated[str, one_of(export_kinds())], ...], OneOrMany] = ()
    tiles: Annotated[str, AfterValidator(_tile_url)] | None = None
    tiles_credit: str = ""


class Project(Settings):
    """A validated project. Make one with `load_project`."""

    version: int = PROJECT_VERSION
    pipeline: Pipeline
    centreline: Centreline
    inspection: Annotated[tuple[Inspection, ...], OneOrMany] = ()
    soil: Soil | None = None
    hca: Annotated[tuple[Hca, ...], OneOrMany] = ()
    buildings: Buildings | None = None
    consequence: Consequence = Consequence()
    reliability: Reliability = Reliability()
    segmentation: Segmentation = Segmentation()
    forecast: Forecast = Forecast()
    operation: Operation = Operation()
    screening: Screening = Screening()
    output: Output = Output()

    _file: Path | None = None

    @model_validator(mode="before")
    @classmethod
    def _version_and_units(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        table = _lowered(table)
        if str(version := table.get("version", PROJECT_VERSION)) != str(PROJECT_VERSION):
            raise ValueError(
                f"this file is version {version}, and this geocorr reads version "
                f"{PROJECT_VERSION}. Upgrade geocorr, or correct the number"
            )
        # Inches are usual for diameters everywhere, so the pressure tells the user's units.
        pipeline, output = (_lowered(table.get(key, {})) for key in ("pipeline", "output"))
        maop = str(pipeline.get("maop")) if isinstance(pipeline, dict) else ""
        if re.search("[pk]si", maop.lower()) and isinstance(output, dict):
            return table | {"output": {"units": "us"} | output}
        return table

    @model_validator(mode="after")
    def _runs_have_an_order(self) -> Self:
        dates = [run.date for run in self.inspection]
        if len(dates) > 1 and (None in dates or len(set(dates)) < len(dates)):
            raise ValueError("give each [[inspection]] its own date, so that the latest is known")
        return self

    @model_validator(mode="after")
    def _consequence_has_its_inputs(self) -> Self:
        is_gas, settings = self.pipeline.product == "gas", self.consequence
        if not is_gas and any(area.buffer == PIR for area in self.hca):
            raise ValueError(
                'a liquid line has no potential impact radius. Give buffer a length, not "pir"'
            )
        by_class = settings.design_factor_by_class or set(settings.targets) - {"hca"}
        if by_class and not (is_gas and self.buildings):
            raise ValueError(
                "settings by class under [consequence] need a gas line and a [buildings] layer"
            )
        return self

    @property
    def file(self) -> Path | None:
        """The project file, if the project came from one."""
        return self._file

    @property
    def runs(self) -> list[Inspection]:
        """The inspections, earliest first."""
        return sorted(self.inspection, key=lambda run: str(run.date))

    def with_changes(self, table: str, **values: object) -> Self:
        """Return a copy with some settings of one table replaced. They are not validated."""
        return self.model_copy(update={table: getattr(self, table).model_copy(update=values)})

    but = with_changes  # the name in version 0.1.0

    def files(self) -> list[Path]:
        """List the files that the project reads, its own included."""
        paths = (self.file, self.screening.library, *(source.path for source in self.sources()))
        return [path for path in paths if path]

    def sources(self) -> Iterator[Source]:
        """Yield everything that the project reads."""
        yield from _sources_in(self)


def _lowered(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    lowered = {str(key).lower(): value for key, value in table.items()}
    return lowered if len(lowered) == len(table) else table


def _sources_in(value: object) -> Iterator[Source]:
    if isinstance(value, Source):
        yield value
    if isinstance(value, Settings):
        value = tuple(getattr(value, name) for name in type(value).model_fields)
    if isinstance(value, tuple):
        for item in value:
            yield from _sources_in(item)
