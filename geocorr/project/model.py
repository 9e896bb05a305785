"""The project as a whole."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from geocorr._core.fields import Metres, OneOrMany, Settings, Text, one_of, within
from geocorr.project.consequence import Buildings, Consequence
from geocorr.project.forecast import Forecast
from geocorr.project.pipeline import Pipeline
from geocorr.project.reliability import Reliability
from geocorr.project.rules import Rules
from geocorr.project.screening import Operation, Screening
from geocorr.project.segmentation import Segmentation
from geocorr.project.sources import PIR, Centreline, Factor, Hca, Inspection, Soil, Source
from geocorr.schema.outputs import export_kinds

PROJECT_VERSION = 1
_LONGEST_WAIT_DAYS = 60 * 365


def _tile_url(url: str) -> str:
    template = url.replace("{-y}", "{y}")
    has_axes = all(axis in template for axis in ("{x}", "{y}", "{z}"))
    if not (url.startswith(("http://", "https://")) and has_axes):
        raise ValueError('give a URL such as "https://tiles.example/{z}/{x}/{y}.png"')
    return url


class Output(Settings):
    """How results are written and shown."""

    crs: Text | None = None
    units: Annotated[str, one_of(("metric", "us"))] = "metric"
    measures: bool = False
    exports: Annotated[tuple[Annotated[str, one_of(export_kinds())], ...], OneOrMany] = ()
    paper: Annotated[str, one_of(("a3", "tabloid"))] | None = None
    sheet_length: Annotated[Metres, within(50, 100_000, "m")] | None = None
    tiles: Annotated[str, AfterValidator(_tile_url)] | None = None
    tiles_credit: str = ""


class Project(Settings):
    """A validated project. Make one with `load_project`.

    Each attribute is a table of the project file, with lengths along the line in m, sizes in mm
    and pressures in MPa. ``docs/project-file.md`` lists their keys.

    Attributes
    ----------
    version
        The version of the file's format.
    pipeline, centreline
        The pipe and its route.
    inspection
        The runs, in the file's order.
    soil, factor, hca, buildings
        What lies along the line.
    reliability, rules, segmentation, forecast, consequence
        How the line is assessed.
    operation, screening
        How it is screened, if it cannot be inspected.
    output
        How results are written and shown.

    Examples
    --------
    >>> import geocorr
    >>> pipe = {"diameter": "24 in", "maop": "70 bar"}
    >>> project = geocorr.load_project({"pipeline": pipe, "centreline": {"path": "route.shp"}})
    >>> project.pipeline.maop, project.segmentation.static_length
    (7.0, 1000.0)
    """

    version: int = PROJECT_VERSION
    pipeline: Pipeline
    centreline: Centreline = Centreline()
    inspection: Annotated[tuple[Inspection, ...], OneOrMany] = ()
    soil: Soil | None = None
    factor: Annotated[tuple[Factor, ...], OneOrMany] = ()
    hca: Annotated[tuple[Hca, ...], OneOrMany] = ()
    buildings: Buildings | None = None
    consequence: Consequence = Consequence()
    reliability: Reliability = Reliability()
    rules: Rules = Rules()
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
        version = table.get("version", PROJECT_VERSION)
        if str(version) != str(PROJECT_VERSION):
            raise ValueError(
                f"this file is version {version}, and this geocorr reads version "
                f"{PROJECT_VERSION}. Upgrade geocorr, or correct the number"
            )
        return _with_default_units(table)

    @model_validator(mode="after")
    def _has_a_line(self) -> Self:
        if self.centreline.path is None and self.centreline.data is None and not self.inspection:
            raise ValueError(
                "centreline: is missing. Add a [centreline] table with a path, or an "
                "[[inspection]] whose listing has coordinates"
            )
        return self

    @model_validator(mode="after")
    def _runs_have_an_order(self) -> Self:
        dates = [run.date for run in self.inspection]
        if len(dates) > 1 and (None in dates or len(set(dates)) < len(dates)):
            raise ValueError("give each [[inspection]] its own date, so that the latest is known")
        return self

    @model_validator(mode="after")
    def _factors_have_their_own_names(self) -> Self:
        names = [source.title.casefold() for source in factor_sources(self)]
        names += ["soil"] if self.soil else []
        repeated = next((name for name in names if names.count(name) > 1), None)
        if repeated:
            raise ValueError(f'two factors are called "{repeated}". Give each its own name')
        return self

    @model_validator(mode="after")
    def _dates_follow_the_run(self) -> Self:
        dates = {
            "forecast.as_of": self.forecast.as_of,
            "forecast.next_inspection": self.forecast.next_inspection,
            "rules.discovered": self.rules.discovered,
        }
        for key, date in dates.items():
            if date is None or not self.inspection:
                continue
            inspected = self.runs[-1].date
            if inspected is None:
                raise ValueError(f"{key} needs the run's date. Add a date under [[inspection]]")
            if date < inspected:
                raise ValueError(f"{key} is before the latest run, of {inspected}. Correct either")
            if (date - inspected).days > _LONGEST_WAIT_DAYS:
                raise ValueError(f"{key} is over 60 years after the latest run. Correct either")
        return self

    @model_validator(mode="after")
    def _consequence_has_its_inputs(self) -> Self:
        is_gas = self.pipeline.product == "gas"
        if not is_gas and any(area.buffer == PIR for area in self.hca):
            raise ValueError(
                'a liquid line has no potential impact radius. Give buffer a length, not "pir"'
            )
        class_targets = set(self.consequence.targets) - {"hca"}
        by_class = self.consequence.design_factor_by_class or class_targets
        if by_class and not (is_gas and (self.buildings or self.pipeline.has_classes)):
            raise ValueError(
                "settings by class under [consequence] need a gas line and a [buildings] layer "
                "or a class_location"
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
        """Return a copy with some settings of one table replaced. They are not validated.

        Parameters
        ----------
        table
            The table's name, such as ``"forecast"``.
        **values
            Its new settings as the attributes hold them: numbers in m, mm and MPa, not text.

        Returns
        -------
        Project
            The copy.

        Examples
        --------
        >>> import geocorr
        >>> pipe = {"diameter": "24 in", "maop": "70 bar"}
        >>> project = geocorr.load_project({"pipeline": pipe, "centreline": {"path": "route.shp"}})
        >>> project.with_changes("pipeline", maop=6.5).pipeline.maop
        6.5
        """
        changed = getattr(self, table).model_copy(update=values)
        return self.model_copy(update={table: changed})

    but = with_changes  # the name in version 0.1.0

    def files(self) -> list[Path]:
        """List the files that the project reads, its own included.

        Returns
        -------
        list of pathlib.Path
            Absolute paths. A source that is given as ``data`` has none.

        Examples
        --------
        >>> import geocorr
        >>> pipe = {"diameter": "24 in", "maop": "70 bar"}
        >>> project = geocorr.load_project({"pipeline": pipe, "centreline": {"path": "route.shp"}})
        >>> [path.name for path in project.files()]
        ['route.shp']
        """
        paths = [self.file, self.screening.library]
        paths += [path for source in self.sources() for path in source.paths]
        paths += [run.profile for run in self.inspection]
        return [path for path in paths if path]

    def sources(self) -> Iterator[Source]:
        """Yield everything that the project reads.

        Yields
        ------
        Source
            The settings of one input, with its ``path`` or ``data``.

        Examples
        --------
        >>> import geocorr
        >>> pipe = {"diameter": "24 in", "maop": "70 bar"}
        >>> project = geocorr.load_project({"pipeline": pipe, "centreline": {"path": "route.shp"}})
        >>> [source.path.name for source in project.sources()]
        ['route.shp']
        """
        yield from _sources_in(self)


def factor_sources(project: Project) -> list[Factor]:
    """List the factors that a project's files give, besides the soil's class."""
    return [*project.factor, *(project.soil.as_factors() if project.soil else ())]


def _with_default_units(tables: dict[str, Any]) -> dict[str, Any]:
    """Show US units to one who gives the MAOP in psi. Inches are usual for diameters everywhere."""
    pipeline = _lowered(tables.get("pipeline", {}))
    output = _lowered(tables.get("output", {}))
    if not (isinstance(pipeline, dict) and isinstance(output, dict)):
        return tables
    if re.search("[pk]si", str(pipeline.get("maop")).lower()):
        return tables | {"output": {"units": "us"} | output}
    return tables


def _lowered(table: Any) -> Any:
    """Put keys in lower case, unless that would hide a key that is given twice."""
    if not isinstance(table, dict):
        return table
    lowered = {str(key).lower(): value for key, value in table.items()}
    return lowered if len(lowered) == len(table) else table


def _sources_in(value: object) -> Iterator[Source]:
    if isinstance(value, Source) and (value.origins or value.data is not None):
        yield value
    if isinstance(value, Settings):
        for name in type(value).model_fields:
            yield from _sources_in(getattr(value, name))
    if isinstance(value, tuple):
        for item in value:
            yield from _sources_in(item)
