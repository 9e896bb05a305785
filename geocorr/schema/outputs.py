"""The kinds of file that a result can be written as.

To add one, write a function ``(layers, path)`` in ``export/``, and give it a line in `OUTPUTS`.
``--only``, its help, and the project file's ``exports`` all follow that table. It names each
function as text, so that they need not load the GIS libraries to read it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from geocorr.errors import OutputError, suggestion


@dataclass(frozen=True)
class OutputKind:
    """One kind of output.

    Attributes
    ----------
    file
        Its name. With ``{layer}`` in it, each layer with geometry is written to a file of its own.
    writer
        The function that writes it, as ``module:function`` within `geocorr.export`.
    usual
        Whether it is written without being asked for.
    needs_defects
        Whether it is of no use to a screening.
    second
        Another file that is written with it.
    """

    file: str
    writer: str
    usual: bool = False
    needs_defects: bool = False
    second: "OutputKind | None" = None

    @property
    def main_file(self) -> str:
        """The name of a file that is there whenever this kind has been written."""
        return self.file.format(layer="centreline")


# The GeoPackage comes first: a file that is older than it is known to be from an earlier run.
OUTPUTS = {
    "gpkg": OutputKind("result.gpkg", "geopackage:write_geopackage", usual=True),
    "qgz": OutputKind("result.qgz", "qgis.project:write_project", usual=True),
    "map": OutputKind("map.html", "documents:write_map", usual=True),
    "report": OutputKind("report.html", "documents:write_report", usual=True),
    "summary": OutputKind("summary.json", "documents:write_summary", usual=True),
    "digs": OutputKind("digs.xlsx", "dig_sheet:write_dig_sheet", usual=True, needs_defects=True),
    "geojson": OutputKind("result_{layer}.geojson", "geojson:write_geojson"),
    "shp": OutputKind("result_shapefiles.zip", "shapefiles:write_shapefiles"),
    "kmz": OutputKind("result.kmz", "kmz:write_kmz", needs_defects=True),
    "xlsx": OutputKind("result.xlsx", "spreadsheet:write_tables"),
    "gdb": OutputKind("result.gdb.zip", "geodatabase:write_geodatabase"),
    "sheets": OutputKind(
        "alignment_sheets.pdf",
        "sheets.alignment:write_alignment_sheets",
        needs_defects=True,
        second=OutputKind("dig_sheets.pdf", "sheets.digs:write_dig_sheets"),
    ),
}


def usual_kinds() -> list[str]:
    """List the kinds that are written without being asked for."""
    return [name for name, kind in OUTPUTS.items() if kind.usual]


def export_kinds() -> list[str]:
    """List the kinds that a project file can ask for besides."""
    return [name for name, kind in OUTPUTS.items() if not kind.usual]


def kinds_named(names: Iterable[str] | str) -> list[str]:
    """Check the kinds that a user asks for, which may be joined by commas."""
    text = names if isinstance(names, str) else ",".join(names)
    kinds = [kind.strip().lower() for kind in text.split(",") if kind.strip()]
    for kind in kinds:
        if kind not in OUTPUTS:
            raise OutputError(f'"{kind}" is not a kind of output. {suggestion(kind, OUTPUTS)}')
    return kinds
