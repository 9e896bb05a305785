"""The tables of a project file that point to the user's data."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PrivateAttr,
    ValidationInfo,
    WrapValidator,
    field_serializer,
    field_validator,
    model_validator,
)

from geocorr._core.database import Database
from geocorr._core.fields import (
    Date,
    File,
    Metres,
    OneOrMany,
    Origin,
    Settings,
    Share,
    Station,
    Text,
    one_of,
    origin_in_project,
    with_known_keys,
    within,
    written_origin,
)
from geocorr._core.positions import is_backwards
from geocorr._core.stationing import Stationing
from geocorr._core.units import METRES, UNIT_NAMES, unit_named
from geocorr.errors import suggestion
from geocorr.project.profile import with_profile

HEADER_ROLES = (
    "distance", "kind", "depth", "length", "width", "clock", "side", "wall", "smys", "smts",
    "grade", "diameter", "joint", "joint_length", "weld_distance", "weld_offset", "comment",
    "repaired", "id", "cluster", "run", "x", "y",
)  # fmt: skip
LISTING_ROLES = (*HEADER_ROLES, "maop", "design_factor", "burst", "safe", "erf")
RULE_ROLES = (
    "depth_tolerance", "depth_with_tolerance", "length_tolerance", "seam", "to_seam", "elevation",
    "field_depth", "field_length", "listing_row",
)  # fmt: skip
PIR = -1.0  # a buffer that stands for the potential impact radius
RANGE_ROLES = ("from", "to")
REPAIR_ROLES = ("status", "date")
EVENT_ROLES = ("chainage", "retired", "order")
REPAIR_WORDS = ("repaired", "unrepaired")  # what `labels` can say of a note, a status or a work
KINDS = (
    "corrosion", "cluster", "manufacturing", "girth_weld", "valve", "marker", "bend", "fitting",
    "casing", "dent", "crack", "gouge", "anomaly", "sleeve", "sleeve_start", "sleeve_end",
    "recoat", "other",
)  # fmt: skip


def _unit(text: object) -> str:
    if (unit := unit_named(str(text))) is None:
        raise ValueError(f'"{text}" is not a unit. {suggestion(str(text), UNIT_NAMES)}')
    return unit


def _unit_or_switch(value: object) -> object:
    if not isinstance(value, bool) and (value := unit_named(str(value))) not in METRES:
        raise ValueError('give false, or a unit of length such as "m" or "ft"')
    return value


Unit = Annotated[str, BeforeValidator(_unit)]
UnitOrSwitch = Annotated[bool | str, BeforeValidator(_unit_or_switch)]


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


@dataclass(frozen=True)
class LineFacts:
    """What the centreline tells every other source.

    `routes` are the values that its `route_fields` hold, and `is_chosen` that the user named them.
    `other_routes` are in the same file, and `extents` are the chainages of each route of a chain.
    `is_odometer` says that the assessed run's odometer is the chainage.
    """

    routes: tuple[str, ...] = ()
    route_fields: tuple[str, ...] = ()
    is_chosen: bool = False
    other_routes: tuple[str, ...] = ()
    extents: tuple[tuple[str, float, float], ...] = ()
    is_odometer: bool = True
    stationing: Stationing = Stationing()  # noqa: RUF009 (it is frozen)


class Source(Settings):
    """A file, a table of a database, or from Python a (Geo)DataFrame given as `data`."""

    path: Origin | None = None
    data: Any = Field(default=None, exclude=True, repr=False)
    layer: Text | None = None
    where: str | None = None
    route: Annotated[tuple[Text, ...], BeforeValidator(_as_list)] = ()
    route_field: Text | None = None
    crs: Text | None = None
    swap_axes: bool = False
    encoding: str | None = None
    confirmed: dict[str, bool] = Field(default_factory=dict)

    nested_as: ClassVar[str | None] = None  # its key, where it is a table inside [[inspection]]
    is_optional: ClassVar[bool] = False
    _line: LineFacts = PrivateAttr(default=LineFacts())

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        n_origins = (self.path is not None) + (self.data is not None)
        if n_origins > 1 or not (n_origins or self.is_optional):
            raise ValueError('give one file, as path = "..."')
        return self

    @property
    def line(self) -> LineFacts:
        """What is known of the line that this source belongs to."""
        return self._line

    def on_line(self, facts: LineFacts) -> Self:
        """Return a copy that knows its line."""
        source = self.model_copy()
        source._line = facts
        return source

    @property
    def origins(self) -> tuple[Path | Database, ...]:
        """The files and databases that it names."""
        return (self.path,) if self.path else ()

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that it names."""
        return tuple(origin for origin in self.origins if isinstance(origin, Path))

    @property
    def label(self) -> str:
        """What messages call this source."""
        kind = self.nested_as or type(self).__name__.lower()
        names = [
            origin.name if isinstance(origin, Path) else f"table {self.layer or f'of the {kind}'}"
            for origin in self.origins
        ]
        return " and ".join(names) or f"the {kind} data"

    @property
    def stem(self) -> str | None:
        """The name of its first file without the ending, or of its table."""
        if self.paths:
            return self.paths[0].stem
        return self.layer.rpartition(".")[2] if self.origins and self.layer else None


class TableSource(Source):
    """A source that may be a table, whose columns are recognised from their headers."""

    sheet: Text | tuple[Text, ...] | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, Text] = Field(default_factory=dict)
    units: dict[str, Unit] = Field(default_factory=dict)
    along: Annotated[str, one_of(("odometer", "station", "chainage", "continuous"))] | None = None

    @field_validator("columns", "units", mode="before")
    @classmethod
    def _known_roles(cls, table: Any) -> Any:
        known = LISTING_ROLES + RULE_ROLES + RANGE_ROLES + REPAIR_ROLES + EVENT_ROLES
        return with_known_keys(table, known) if isinstance(table, dict) else table

    @property
    def sheets(self) -> tuple[str, ...]:
        """The sheets that are named, in order."""
        return (self.sheet,) if isinstance(self.sheet, str) else self.sheet or ()


class Equation(Settings):
    """A place with two stations: the one that the line reaches, and the one it goes on from."""

    back: Station
    ahead: Station


class Centreline(TableSource):
    """The route. `start` and `end` pick a path through a network.

    With no file, the line is drawn through the listing's own coordinates.
    """

    is_optional = True

    first_station: Station | None = None
    equations: Annotated[tuple[Equation, ...], OneOrMany] = ()
    reverse: bool = False
    max_gap: Annotated[Metres, within(0, 100_000, "m")] = 15.0
    measures: UnitOrSwitch = True
    heights: UnitOrSwitch = True
    start: tuple[float, float] | None = None
    end: tuple[float, float] | None = None

    @model_validator(mode="after")
    def _both_ends(self) -> Self:
        if (self.start is None) != (self.end is None):
            raise ValueError("give both start and end, or neither")
        return self


class ControlPoints(TableSource):
    """Surveyed points, with the odometer reading at each in `field`."""

    field: Text | None = None
    unit: Unit | None = None

    nested_as = "control_points"


class Repairs(TableSource):
    """The user's own from/to table of sleeves and wraps."""

    labels: dict[str, Annotated[str, one_of(REPAIR_WORDS)]] = Field(default_factory=dict)

    nested_as = "repairs"


Labels = dict[str, Annotated[str, one_of(KINDS + REPAIR_WORDS)]]


class Tally(TableSource):
    """A run's welds, walls and steel, where they come apart from its defects."""

    labels: Labels = Field(default_factory=dict)

    nested_as = "tally"


class FieldDigs(TableSource):
    """Depths measured in the ditch. `tolerance` is the crew's own, as a share of the wall."""

    tolerance: Annotated[Share, within(0.001, 0.2)] = 0.01

    nested_as = "field_digs"


class RiverBottom(TableSource):
    """Defects' profiles: the greatest depth at each distance along them."""

    nested_as = "river_bottom"


class Inspection(TableSource):
    """One run of an inspection tool."""

    date: Date | None = None
    offset: Station | None = None
    reverse: bool = False
    inspected: tuple[tuple[Station, Station], ...] = ()
    gaps: tuple[tuple[Station, Station], ...] = ()
    longest_silence: Annotated[Metres, within(1, 1e8, "m")] = 200.0
    control_points: ControlPoints | None = None
    use_coordinates: bool = True
    repairs: Repairs | None = None
    tally: Tally | None = None
    field_digs: FieldDigs | None = None
    river_bottom: RiverBottom | None = None
    labels: Labels = Field(default_factory=dict)
    profile: File | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_profile(cls, table: Any, info: ValidationInfo) -> Any:
        return with_profile(table, info) if isinstance(table, dict) else table

    @field_validator("inspected", "gaps")
    @classmethod
    def _forwards(cls, stretches: Any) -> Any:
        if any(is_backwards(*stretch) for stretch in stretches):
            raise ValueError("each stretch must run from the lower chainage to the higher")
        return stretches


class Join(TableSource):
    """A table of soil properties, with the `key` that it shares with the polygons."""

    key: Text

    nested_as = "join"


class AlongLine(TableSource):
    """A `field` of polygons, a raster or a from/to table. It may be several files."""

    path: Origin | tuple[Origin, ...] | None = None  # type: ignore[assignment]
    field: Text | None = None
    join: Join | None = None
    min_length: Annotated[Metres, within(0, 10_000, "m")] = 1.0

    @field_validator("path", mode="wrap")
    @classmethod
    def _one_or_several(cls, value: Any, _: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        paths = tuple(origin_in_project(item, info) for item in _as_list(value))
        return paths[0] if len(paths) == 1 else paths or None

    @field_serializer("path")
    def _written(self, path: object) -> object:
        return written_origin(path)

    @property
    def origins(self) -> tuple[Path | Database, ...]:
        """The files and databases that it names."""
        return self.path if isinstance(self.path, tuple) else super().origins

    def parts(self) -> list[Self]:
        """Return a source for each file."""
        return [self.model_copy(update={"path": path}) for path in self.origins] or [self]


class Factor(AlongLine):
    """Anything that varies along the line, as classes or numbers. It may also be readings."""

    name: Text | None = None
    kind: Annotated[str, one_of(("classes", "numbers"))] | None = None
    unit: Text | None = None
    segments: bool = False

    @property
    def title(self) -> str:
        """The name, or else the field's or the file's."""
        return self.name or self.field or self.stem or "factor"


class Soil(AlongLine):
    """The soil's classes. `factors` names more of its fields, to be tested as factors."""

    factors: Annotated[tuple[Text, ...], OneOrMany] = ()

    def as_factors(self) -> list[Factor]:
        """Return a source for each of `factors`."""
        shared = {name: getattr(self, name) for name in self.model_fields_set - {"factors"}}
        sources = [
            Factor.model_construct(None, **shared | {"field": name}) for name in self.factors
        ]
        return [source.on_line(self.line) for source in sources]


def _or_pir(value: object, as_length: Callable[[object], float]) -> float:
    return PIR if str(value).strip().lower() == "pir" else as_length(value)


def _shown(buffer: float) -> str:
    return "pir" if buffer == PIR else f"{buffer:.12g} m"


class Hca(TableSource):
    """High-consequence areas: shapes, or a from/to table. `field` names each."""

    name: Text | None = None
    field: Text | None = None
    kind: Annotated[str, one_of(("populated", "water", "sensitive", "site"))] | None = None
    buffer: Annotated[
        Metres, within(0, 50_000, "m"), WrapValidator(_or_pir), PlainSerializer(_shown)
    ] = 0.0

    @property
    def title(self) -> str:
        """The name, or else the file's."""
        return self.name or self.stem or "HCA"
