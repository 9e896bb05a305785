"""The commands. Each imports what it needs when it runs, so that ``--help`` is quick."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import geocorr

from .library_commands import app as library_commands
from .shared_options import Folder, Only, ProjectFile, StoredResult, Strict
from .terminal import end_progress, plain, say

_IN_DOUBT = 3  # the exit status under --strict

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(library_commands, name="library")


def _version(asked: bool) -> None:
    if asked:
        import pyogrio
        import pyproj
        import shapely

        typer.echo(
            f"geocorr {geocorr.__version__} (GDAL {pyogrio.__gdal_version_string__}, "
            f"GEOS {shapely.geos_version_string}, PROJ {pyproj.proj_version_str})"
        )
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the versions.")
    ] = False,
) -> None:
    """Map where a corroded pipeline is most likely to fail, and why."""


@app.command()
def demo(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR")] = Path("geocorr-demo"),
) -> None:
    """Copy the synthetic example to DIR, and run it into DIR/results."""
    run([geocorr.copy_demo(output)])


@app.command()
def init(
    inspection: Annotated[
        list[Path], typer.Option(help="A vendor's listing. Repeat it for each run.")
    ],
    centreline: Annotated[
        Path | None, typer.Option(help="The route; by default the listing's coordinates.")
    ] = None,
    soil: Annotated[Path | None, typer.Option(help="Soil polygons, or a from/to table.")] = None,
    hca: Annotated[
        list[Path] | None, typer.Option(help="An HCA layer. Repeat it for each.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The listing's sheet.")] = None,
    soil_field: Annotated[str | None, typer.Option(help="The field of the soil class.")] = None,
    profile: Annotated[
        Path | None, typer.Option(help="Answers kept for this vendor; started if it is new.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The line's name.")] = None,
    diameter: Annotated[str | None, typer.Option(help='Such as "24 in".')] = None,
    maop: Annotated[str | None, typer.Option(help='Such as "70 bar".')] = None,
    wall: Annotated[str | None, typer.Option(help='Such as "7.1 mm".')] = None,
    grade: Annotated[str | None, typer.Option(help="Such as X52.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")] = Path("project.toml"),
) -> None:
    """Write a commented project file from your files."""
    path = geocorr.init_project(
        output / "project.toml" if output.is_dir() else output,
        centreline=centreline, inspection=inspection, soil=soil, hca=hca or (), sheet=sheet,
        soil_field=soil_field, profile=profile, name=name, diameter=diameter, maop=maop, wall=wall,
        grade=grade,
    )  # fmt: skip
    end_progress()
    typer.echo(f"Wrote {path}. Read it through, then run `geocorr check {path}`.")
    try:
        geocorr.load_project(path)
    except geocorr.ProjectError as error:
        say("Warning", f"It is not complete yet. {error}")


@app.command()
def check(project: ProjectFile, strict: Strict = False) -> None:
    """Show how every file, column and unit is read, and stop."""
    from .printing import print_readings

    with _showing_pieces(_folder_of(project) / "results"):
        readings = geocorr.check(project)
    print_readings(readings)
    if strict:
        _stop_if_in_doubt((readings["item"] == "doubt").sum())


@contextmanager
def _showing_pieces(folder: Path) -> Iterator[None]:
    """Write the layer that comes with a broken centreline, and say where it is."""
    try:
        yield
    except geocorr.InputError as error:
        path = folder / "centreline_pieces.geojson"
        if error.layer is None or not _wrote(error.layer, path):
            raise
        raise geocorr.InputError(
            f"{error}\nIts pieces, gaps and forks are drawn in {path}"
        ) from None


def _wrote(layer: str, path: Path) -> bool:
    """Write a layer, unless that fails or would replace a file that does not start as it does."""
    heading = layer[: layer.index('"features"')].encode()
    try:
        if path.exists() and not path.read_bytes().startswith(heading):
            return False
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(layer, encoding="utf-8")
    except OSError:
        return False
    return True


def _stop_if_in_doubt(n_doubts: int) -> None:
    if n_doubts:
        say("Error", f"--strict stops at any doubt. Open doubts: {n_doubts}.")
        raise typer.Exit(_IN_DOUBT)


@app.command()
def run(
    projects: Annotated[
        list[Path], typer.Argument(metavar="PROJECT...", help="One project file, or many.")
    ],
    output: Folder = None,
    only: Only = None,
    crs: Annotated[str | None, typer.Option(help="The results' CRS, such as EPSG:32615.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Lines at a time; by default one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use a Dask cluster.")
    ] = None,
    strict: Strict = False,
) -> None:
    """Assess a line, or many in parallel.

    One line's files go to results beside its project file, and many lines' to results here.
    """
    kinds = geocorr.output_kinds(only or ())
    if len(projects) == 1 and not scheduler:
        _run_line(projects[0], output or _folder_of(projects[0]) / "results", kinds, crs, strict)
        return
    if strict:
        _stop_if_in_doubt(sum(map(_count_doubts, projects)))
    _run_network(projects, output or Path("results"), kinds, crs, workers, scheduler)


def _count_doubts(project: Path) -> int:
    return int((geocorr.check(project)["item"] == "doubt").sum())


def _run_line(project: Path, folder: Path, kinds: list[str], crs: str | None, strict: bool) -> None:
    from .printing import print_files, print_result

    with _showing_pieces(folder):
        result = geocorr.assess(project, crs=crs)
    if strict:
        _stop_if_in_doubt(len(result.doubts))
    paths = result.write(folder, only=kinds)
    print_result(result)
    print_files(paths)


def _run_network(
    projects: list[Path],
    folder: Path,
    kinds: list[str],
    crs: str | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    from .printing import print_files, print_network

    lines = geocorr.assess_network(
        projects, folder, only=kinds, crs=crs, workers=workers, scheduler=scheduler
    )
    print_network(lines)
    print_files([folder / "network.gpkg", folder / "network.html"])
    failed = list(lines.loc[lines["status"] == "failed", "line"])
    if failed:
        message = f"{len(failed)} of {len(lines)} lines failed: {', '.join(failed)}."
        raise geocorr.GeocorrError(message)


@app.command()
def screen(
    project: ProjectFile,
    output: Folder = None,
    library: Annotated[
        Path | None,
        typer.Option("--library", "-l", metavar="FILE", help="In place of the project's."),
    ] = None,
    only: Only = None,
) -> None:
    """Rank the stretches of a line that cannot be inspected.

    The files go to screening beside the project file.
    """
    from .printing import print_files, print_screening

    result = geocorr.screen(project, library=library)
    paths = result.write(output or _folder_of(project) / "screening", only=only)
    print_screening(result)
    print_files(paths)


def _folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


@app.command("map")
def redraw(result: StoredResult, output: Folder = None, only: Only = None) -> None:
    """Redraw the map and the report from a GeoPackage."""
    from .printing import print_files

    stored = geocorr.read_result(result)
    paths = stored.write(output or _folder_of(result), only=only or ("map", "report"))
    print_files(paths)


# Extra arguments are refused here, since the usual message would repeat a password in them.
@app.command(context_settings={"allow_extra_args": True})
def publish(
    context: typer.Context,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result.gpkg or network.gpkg, or its folder.")
    ],
    url: Annotated[str, typer.Argument(metavar="URL", help="postgresql://user@host/database")],
    schema: Annotated[str, typer.Option(help="Made if it does not exist.")] = "geocorr",
    line: Annotated[
        str | None, typer.Option(help="The key of its rows; by default the line's name.")
    ] = None,
) -> None:
    """Load a result or a network into PostGIS, in place of each line's earlier rows."""
    if context.args:
        raise geocorr.GeocorrError("Give one RESULT and one URL. Put quotes round one with spaces.")
    published = geocorr.publish(result, url, schema=schema, line=line)
    end_progress()
    for name, n_rows in published.items():
        typer.echo(plain(f"Published {name}: {n_rows:,} rows in the schema {schema}."))


@app.command()
def compare(
    result: StoredResult,
    a: Annotated[str, typer.Argument(metavar="A", help="A method.")] = "soil",
    b: Annotated[str, typer.Argument(metavar="B", help="Another method.")] = "changepoint",
) -> None:
    """Compare two segmentations."""
    from .printing import print_comparison

    stored = geocorr.read_result(result)
    print_comparison(stored, geocorr.compare(stored, a, b))


@app.command()
def explain(
    result: StoredResult,
    item: Annotated[
        str, typer.Argument(metavar="ID", help="A defect_id, or a segment such as soil:4.")
    ],
) -> None:
    """Show the arithmetic behind one defect or segment."""
    typer.echo(plain(geocorr.explain(result, item)))
