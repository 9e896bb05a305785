"""Signs that a layer is not in the CRS that it claims, and what a shift of datum costs."""

from typing import NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from geocorr._core.arrays import Floats
from geocorr._core.notes import Notes
from geocorr._core.shown_units import shown
from geocorr.inputs.questions import Questions, Settings
from geocorr.referencing.earth import horizontal, missing_grid, own_degrees, transform
from geocorr.referencing.route import Route

_KM_PER_DEGREE = 111.0
_BESIDE_KM = 50.0  # a line may well run this far into the next zone
_FAR_KM = (150.0, 400.0)  # for a small zone, and for a large one
_COARSE_SHIFT_M = 5.0
_ASIDE_M = 20.0  # a marker at the fence, or a line from an old map, is nearer
_STEPS_THAT_SHIFT_NOTHING = ("axis order", "Null geographic offset")


class _Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def doubt_outside_area(points: Floats, crs: CRS, questions: Questions) -> None:
    """Doubt a line that lies far outside the area for which its CRS is meant."""
    area = _area_of(crs)
    if area is None:
        return
    sample = points[:: 1 + len(points) // 50, :2]
    outside_km = _km_outside(sample, crs, area)
    if outside_km < _BESIDE_KM:
        return
    cause, settings = _likeliest_slip(sample, crs, area, questions.source.swap_axes)
    width_km = (area.east - area.west) % 360 * _KM_PER_DEGREE
    if not settings and outside_km < np.clip(0.6 * width_km, *_FAR_KM):
        return
    questions.doubt(
        "crs_area",
        f"Is its CRS really {crs.name}? The line lies {shown().long_distance(1000 * outside_km)} "
        f"outside that one's area of use.{cause}",
        "It is used, so the line's length and place may be wrong.",
        instead=settings or {"crs": "EPSG:..."},
    )


def _area_of(crs: CRS) -> _Area | None:
    crs = horizontal(crs)
    if crs.area_of_use is None and (code := crs.to_epsg()):  # a near match has the same area
        crs = CRS(code)
    conversion = crs.coordinate_operation
    area = crs.area_of_use or (conversion.area_of_use if conversion else None)
    return None if area is None else _Area(*area.bounds)


def _km_outside(points: Floats, crs: CRS, area: _Area) -> float:
    """Return how far the nearest of some points is from an area."""
    degrees = own_degrees(crs)
    lon, lat = transform(points, crs, degrees).T
    meridian = degrees.prime_meridian
    lon = lon + (
        np.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0
    )
    width = (area.east - area.west) % 360 or 360
    off_centre = np.abs((lon - area.west - width / 2 + 180) % 360 - 180)
    across = np.maximum(off_centre - width / 2, 0) * np.cos(np.radians(lat))
    along = np.maximum(np.maximum(area.south - lat, lat - area.north), 0)
    return float(np.fmin.reduce(np.hypot(across, along), initial=180) * _KM_PER_DEGREE)


def _likeliest_slip(
    points: Floats, crs: CRS, area: _Area, is_swapped: bool
) -> tuple[str, Settings]:
    """Find the one slip that would put points inside the area: swapped axes, or another unit."""
    if not _km_outside(points[:, ::-1], crs, area):
        return " With x and y swapped it lies inside.", {"swap_axes": not is_swapped}
    if not crs.is_projected:
        return "", {}
    zone = horizontal(crs).name.partition(" (")[0]
    where = AreaOfInterest(*area)
    for twin in query_crs_info("EPSG", PJType.PROJECTED_CRS, where):
        name = f"EPSG:{twin.code}"
        is_twin = twin.name.startswith(zone) and twin.name[len(zone) :][:2] in ("", " (")
        if is_twin and not _km_outside(points, CRS(name), area):
            return f" In {twin.name} it lies inside.", {"crs": name}
    return "", {}


def doubt_all_aside(
    offsets: Floats, label: str, questions: Questions, instead: Settings | None
) -> None:
    """Doubt points that lie well off the line. `offsets` are metres to the left of it."""
    typical = float(np.quantile(np.abs(offsets), 0.75)) if len(offsets) > 1 else 0.0
    if typical > _ASIDE_M:
        is_one_sided = abs(np.sign(offsets).mean()) > 0.8
        where = "all to one side of the line" if is_one_sided else "off the line"
        questions.doubt(
            "coordinates_aside",
            f"Is the datum right? The points of {label} lie about {shown().distance(typical)} "
            f"{where}, as a wrong datum would put them. If so, give the true crs.",
            "They are used, and may be out along the line by as much.",
            instead=instead,
        )


def note_shift(route: Route, crs: CRS, label: str, notes: Notes) -> None:
    """Name the shift between the line's datum and another, and warn if it is coarse."""
    operation = route.shift_to(crs).operation
    if operation is None:
        return
    steps = [
        step.name
        for step in operation.operations or ()
        if step.type_name != "Conversion" and not step.name.startswith(_STEPS_THAT_SHIFT_NOTHING)
    ]
    name = " + ".join(steps) or operation.description
    is_known = operation.accuracy >= 0
    error = shown().distance(operation.accuracy, "g")
    accuracy = f"accurate to {error}" if is_known else "of unknown accuracy"
    text = (
        f"{label} is on {_datum_name(crs)} and the line on {_datum_name(route.crs)}. The "
        f'datum shift between them is "{name}", {accuracy}.'
    )
    # Modern datums share an ellipsoid and differ by a metre or two, with or without a known shift.
    is_modern = all(_has_modern_ellipsoid(system) for system in (crs, route.crs))
    if is_modern or 0 <= operation.accuracy <= _COARSE_SHIFT_M:
        notes.assume(text)
        return
    grid = missing_grid(route.crs, crs, *route.wgs84[len(route.wgs84) // 2])
    notes.warn(f"{text} PROJ's grid {grid} would give a better one." if grid else text)


def _datum_name(crs: CRS) -> str:
    geodetic = horizontal(crs).geodetic_crs
    return geodetic.name.replace("unknown", "an unnamed datum") if geodetic else crs.name


def _has_modern_ellipsoid(crs: CRS) -> bool:
    ellipsoid = own_degrees(crs).ellipsoid
    return ellipsoid is not None and ellipsoid.semi_major_metre == 6_378_137
