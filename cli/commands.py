"""The commands. Each imports what it needs when it runs, so that ``--help`` is quick."""

from pathlib import Path
from typing import Annotated

import typer

import geocorr

from .terminal import plain, say

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file.")]
StoredResult = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result.gpkg, or its folder.")
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")
]
Only = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KIND",
        help="Write just these: gpkg, map, report, summary, digs, geojson, shp, kmz or xlsx. "
        "Repeat it, or use commas.",
    ),
]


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
    run(geocorr.copy_demo(output))


@app.command()
def init(
    centreline: Annotated[Path, typer.Option(help="A GIS layer of the route.")],
    inspection: Annotated[
        list[Path], typer.Option(help="A vendor's listing. Repeat it for each run.")
    ],
    soil: Annotated[Path | None, typer.Option(help="Soil polygons, or a from/to table.")] = None,
    hca: Annotated[
        list[Path] | None, typer.Option(help="An HCA layer. Repeat it for each.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The listing's sheet.")] = None,
    soil_field: Annotated[str | None, typer.Option(help="The field of the soil class.")] = None,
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
        soil_field=soil_field, name=name, diameter=diameter, maop=maop, wall=wall, grade=grade,
    )  # fmt: skip
    typer.echo(f"Wrote {path}. Read it through, then run `geocorr check {path}`.")
    try:
        geocorr.load_project(path)
    except geocorr.ProjectError as error:
        say("Warning", f"It is not complete yet. {error}")


@app.command()
def check(project: ProjectFile) -> None:
    """Show how every file, column and unit is read, and stop."""
    from .tables import print_readings

    print_readings(geocorr.check(project))


@app.command()
def run(
    project: ProjectFile,
    output: Folder = None,
    only: Only = None,
    crs: Annotated[str | None, typer.Option(help="The results' CRS, such as EPSG:32615.")] = None,
) -> None:
    """Assess a line. By default the files go to results, beside the project file."""
    from geocorr.outputs.products import kinds_named

    from .tables import print_files, print_result

    kinds = kinds_named(only or ())
    result = geocorr.assess(project, crs=crs)
    paths = result.write(
        output or (project if project.is_dir() else project.parent) / "results", only=kinds
    )
    print_result(result)
    print_files(paths)


@app.command("map")
def redraw(result: StoredResult, output: Folder = None, only: Only = None) -> None:
    """Redraw the map and the report from a GeoPackage."""
    from .tables import print_files

    folder = output or (result if result.is_dir() else result.parent)
    print_files(geocorr.read_result(result).write(folder, only=only or ("map", "report")))


@app.command()
def compare(
    result: StoredResult,
    a: Annotated[str, typer.Argument(metavar="A", help="A method.")] = "soil",
    b: Annotated[str, typer.Argument(metavar="B", help="Another method.")] = "changepoint",
) -> None:
    """Compare two segmentations."""
    from .tables import print_comparison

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
