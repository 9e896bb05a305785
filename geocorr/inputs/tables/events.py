"""The rows of a database's table that are on this route, and that still hold."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr._core.phrases import count
from geocorr.errors import InputError, listed, quoted, suggestion
from geocorr.inputs.tables.cells import as_text
from geocorr.inputs.tables.columns import Columns
from geocorr.inputs.tables.retired import without_retired
from geocorr.inputs.tables.table import Table
from geocorr.inputs.words.headers import fit, is_understood
from geocorr.inputs.words.vocabulary import words
from geocorr.project.sources import Centreline, ControlPoints, Inspection, Repairs, Tally

_OTHER_ROUTE = "on another route"
_SHAPEFILE_NAME = 10  # letters
_OF_A_RUN = (Inspection, ControlPoints, Repairs, Tally)


def current_rows(table: Table) -> Table:
    """Leave out the rows of other routes, and those that are retired."""
    return without_retired(_of_this_route(table))


def route_columns(table: Table) -> list[str]:
    """List the columns that say which route a row is on, likeliest first."""
    source = table.questions.source
    if source.route_field is not None:
        return [table.column_named(source.route_field)] if source.route_field else []
    columns = Columns(table)
    shared = [name for name in columns.unused() if _is_shared(name, table)]
    ranks = columns.candidates("route")
    headed = [name for name in columns.firm_candidates("route") if name not in shared]
    # "Line" also heads a count of the rows.
    return shared + [
        name for name in headed if not (ranks[name] and _counts_rows(table.cells[name]))
    ]


def _is_shared(name: str, table: Table) -> bool:
    """Tell whether a column has the name of the centreline's route field."""
    fields = table.questions.source.line.route_fields
    return name.casefold() in {cut.casefold() for f in fields for cut in (f, f[:_SHAPEFILE_NAME])}


def _counts_rows(cells: pd.Series) -> bool:
    texts = as_text(cells).dropna()
    return len(texts) > 2 and texts.is_unique and bool(texts.str.isdigit().all())


def holds(cells: pd.Series, routes: tuple[str, ...]) -> Bools:
    """Tell which cells name one of some routes, however it is spelt, alone or in a list.

    >>> holds(pd.Series(["L-100", "l 100", "L10", "A, L100", "11"]), ("L100", "011")).tolist()
    [True, True, False, True, True]
    """
    codes, distinct = pd.factorize(as_text(cells))
    wanted = {_plain(route) for route in routes}
    named = ({_plain(part) for part in (text, *re.split("[,;]", text))} for text in distinct)
    return np.array([*(bool(wanted & names) for names in named), False])[codes]


def _plain(route: str) -> str:
    route = route.strip().removesuffix(".0")
    return route.lstrip("0") if route.isdigit() else " ".join(words(route.lower()))


def _of_this_route(table: Table) -> Table:
    source = table.questions.source
    routes = source.route or source.line.routes
    names = route_columns(table)
    if source.route and not names and source.route_field is None:
        names = [name for name in table.cells if holds(table.cells[name], routes).any()]
        _require_one_field(table, names)
    before = {value for name in names for value in _values(table.cells[name])}
    name = next((name for name in names if holds(table.cells[name], routes).any()), None)
    if name is not None:
        table = _selected(table, name, routes)
    elif source.route and names:
        held = as_text(table.cells[names[0]]).dropna().unique()
        raise InputError(
            f"{table.label} has no route {listed(map(quoted, routes))} in {quoted(names[0])}. "
            f"{suggestion(routes[0], held)}"
        )
    elif names and not isinstance(source, Centreline):
        table = _without_a_match(table, names[0])
    elif not names and source.route_field is None:
        table = _without_unknown_field(table, routes)
    found = {name: _values(table.cells[name]) for name in names}
    ours = {value for values in found.values() for value in values}
    return replace(table, routes=found, other_routes=tuple(sorted(before - ours)))


def _values(cells: pd.Series) -> tuple[str, ...]:
    return tuple(as_text(cells).dropna().unique())


def _without_unknown_field(table: Table, routes: tuple[str, ...]) -> Table:
    """Doubt a column, under any header, that holds just this route and others of the centreline."""
    source = table.questions.source
    others = source.line.other_routes
    unknown = (
        [name for name in Columns(table).unused() if not is_understood(name)] if others else []
    )
    for name in unknown:
        cells = table.cells[name]
        is_other = holds(cells, others)
        if is_other.any() and np.all(is_other | holds(cells, routes) | cells.isna()):
            is_repairs = isinstance(source, Repairs)
            table.questions.doubt(
                "routes",
                f"Does {quoted(name)} name each row's route? It is "
                f"{listed(map(quoted, _values(cells)), 5)}, as in the centreline.",
                "The others' rows are not used." if is_repairs else "All rows are used.",
                instead={"route_field": name},
            )
            return table.without(is_other & is_repairs, _OTHER_ROUTE)
    return table


def _require_one_field(table: Table, names: list[str]) -> None:
    if len(names) != 1:
        routes = listed(map(quoted, table.questions.source.route))
        problem = (
            f"Which field names the route? {'Several hold' if names else 'None holds'} {routes}."
        )
        fields = listed(map(quoted, table.cells), 30) or "none"
        table.questions.require(
            f"{problem} Its fields are {fields}.", route_field=[*names, "..."][0]
        )


def _selected(table: Table, name: str, routes: tuple[str, ...]) -> Table:
    """Keep the rows of some routes. A row that names none is kept, unless it would earn credit."""
    source = table.questions.source
    is_ours = holds(table.cells[name], routes)
    others = set(source.line.other_routes) - set(routes)
    is_ours &= ~as_text(table.cells[name]).isin(others).to_numpy(bool)
    is_exact = as_text(table.cells[name]).isin(routes).to_numpy(bool)
    if isinstance(source, Centreline) and len(set(table.cells[name][is_exact])) == len(routes):
        is_ours = is_exact  # in the list of routes itself, L-1 and L1 are two
    for other in Columns(table).firm_candidates("to_route"):
        is_ours |= holds(table.cells[other], routes)
    is_blank = table.cells[name].isna().to_numpy()
    has_others = not np.all(is_ours | is_blank)
    if not isinstance(source, Centreline) and not (has_others and isinstance(source, Repairs)):
        is_ours |= is_blank
        if has_others and is_blank.any():
            table.questions.doubt(
                "blank_route",
                f"Which route is row {listed(table.cells.index[is_blank], 3)} on? It has no "
                f"{quoted(name)}, and the file holds several.",
                "It is taken to be on this one.",
            )
    if not is_ours.all():
        shown = f"{listed(map(quoted, routes), 3)} in {quoted(name)}: {count(is_ours.sum(), 'row')}"
        table.questions.notes.read(table.label, "route", shown)
    return table.without(~is_ours, _OTHER_ROUTE)


def _without_a_match(table: Table, name: str) -> Table:
    """Doubt a table that names several routes, or another than the centreline does."""
    source = table.questions.source
    held = as_text(table.cells[name]).value_counts().index
    is_same_field = _is_shared(name, table)
    speaks_for_itself = table.geometry is not None and not isinstance(source, _OF_A_RUN)
    # The centreline's field may be one such as "name", which other tables use for their own ends.
    is_about_routes = fit(name, "route") is not None or isinstance(source, _OF_A_RUN)
    if speaks_for_itself or not is_about_routes or len(held) < (1 if is_same_field else 2):
        return table
    # Where the user chose by this very field, the other routes' events are simply elsewhere.
    is_elsewhere = is_same_field and source.line.is_chosen and not isinstance(source, Inspection)
    is_left_out = is_elsewhere or isinstance(source, Repairs)
    ours = f", and the line is {quoted(source.line.routes[0])}" if source.line.routes else ""
    table.questions.doubt(
        "routes",
        f"Which rows are on this line? {quoted(name)} is {listed(map(quoted, held), 5)}{ours}.",
        "None is used." if is_left_out else "All are taken to be on it.",
        instead=None if isinstance(source, Repairs) else {"route": held[0]},
        otherwise={"route": held[0]} if isinstance(source, Repairs) else None,
    )
    return table.without(np.full(len(table.cells), is_left_out), _OTHER_ROUTE)
