"""The route: from the centreline's file, or else through the listing's own coordinates."""

from dataclasses import replace

import shapely

from geocorr._core.notes import Notes, log
from geocorr.errors import InputError, listed, quoted
from geocorr.inputs.centreline import Drawing, read_drawing
from geocorr.inputs.questions import Questions
from geocorr.inputs.tables.cells import as_text
from geocorr.project import Project
from geocorr.project.sources import LineFacts
from geocorr.referencing.building import build_route
from geocorr.referencing.crs_checks import note_shift
from geocorr.referencing.earth import WGS84
from geocorr.referencing.route import Route
from geocorr.survey.line_from_listing import route_through_listing, trial_reading

_ON_THE_LINE_M = 5.0


def read_route(project: Project, notes: Notes) -> tuple[Route, LineFacts]:
    """Return the route, and what it tells the other sources."""
    source = project.centreline
    fields = {source.route_field: ()} if source.route_field else {}
    if source.path is None and source.data is None:
        questions = Questions(source, notes)
        route = route_through_listing(project, questions)
        routes: dict[str, tuple[str, ...]] = dict(fields)
        facts = LineFacts()
    else:
        log.info("Reading %s", source.label)
        drawing = read_drawing(source, notes)
        questions = drawing.questions
        route = build_route(drawing)
        routes = drawing.routes
        facts = LineFacts(other_routes=drawing.other_routes, extents=_extents(drawing, route))
    note_shift(route, WGS84, "Each latitude and longitude in the results", notes)
    held = [value for values in routes.values() for value in values]
    is_moved = any(run.offset or run.reverse or run.control_points for run in project.runs[-1:])
    facts = replace(
        facts,
        is_odometer=route.stationing.is_chainage and not (route.start or is_moved),
        routes=tuple(dict.fromkeys([*source.route, *held])),
        route_fields=tuple(routes),
        is_chosen=bool(source.route or source.where),
        stationing=route.stationing,
    )
    if routes and not (source.route or source.start):
        _doubt_joined_routes(*next(iter(routes.items())), project, questions)
    if route.stationing.origin == "fields" and "from" not in source.columns:
        _doubt_settings_from_zero(project, route, questions)
    return route, facts


def _extents(drawing: Drawing, route: Route) -> tuple[tuple[str, float, float], ...]:
    """Return where each route of a chain starts and ends."""
    extents = []
    for name, values in drawing.routes.items():
        for value in values if len(values) > 1 else ():
            is_its = as_text(drawing.fields[name]).isin([value]).to_numpy(bool)
            vertices = shapely.get_coordinates(drawing.shapes[is_its])
            _, chainage, away = route.locate(vertices, drawing.shapes.crs)
            on_line = chainage[away < _ON_THE_LINE_M]
            if len(on_line):
                extents.append((value, on_line.min(), on_line.max()))
    return tuple(extents)


def _doubt_settings_from_zero(project: Project, route: Route, questions: Questions) -> None:
    """Doubt stations that only a header shows, where the project may count from zero."""
    has_positions = any(run.offset or run.gaps or run.inspected for run in project.inspection)
    if route.start and (has_positions or project.pipeline.section):
        questions.doubt(
            "station_fields",
            "Are offset, gaps and sections given in the line's stations? By its fields it starts "
            f"at {route.stationing.text(route.start)}.",
            "They are read as stations.",
            otherwise={"measures": False},
        )


def _doubt_joined_routes(
    name: str, values: tuple[str, ...], project: Project, questions: Questions
) -> None:
    if len(values) > 1:
        questions.doubt(
            "routes",
            f"Is this one line? It joins the routes {listed(map(quoted, values))} of "
            f"{quoted(name)}. Name the one to assess, or a list of them.",
            "They are joined end to end, and an odometer starts at the first.",
            instead={"route": _listed_route(project, name, values) or values[0]},
        )


def _listed_route(project: Project, field: str, values: tuple[str, ...]) -> str | list[str] | None:
    """Return the routes that the latest listing names, of those that the centreline has."""
    if not project.inspection:
        return None
    try:
        named = trial_reading(project, LineFacts(values, (field,))).routes
    except InputError:  # reading it in earnest reports that
        return None
    both = [value for value in values if value in named]
    return both[0] if len(both) == 1 else both
