"""Assessing many lines at once."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from geocorr._core.notes import log
from geocorr._core.progress import report_progress
from geocorr._core.threads import cores
from geocorr._core.workers import run_locally, run_on_cluster
from geocorr.api.assess import assess
from geocorr.api.line_figures import line_figures
from geocorr.errors import GeocorrError, ProjectError
from geocorr.export.folder import leftovers, publish
from geocorr.export.network_files import network_products
from geocorr.export.stored import stored_provenance
from geocorr.export.unfinished import unfinished_files
from geocorr.project import Project, load_project
from geocorr.schema.layers import column_names, typed
from geocorr.schema.outputs import OUTPUTS, kinds_named, usual_kinds
from geocorr.segmentation.steps.segments import ranks
from geocorr.survey.provenance import provenance

_LOST = (
    "Its worker died each time that it was tried, most likely for lack of memory. Try "
    "fewer workers."
)
# A line's row of the ``lines`` layer, with its ``target`` and ``inputs`` unless it failed.
_Outcome: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class _Job:
    project: Path
    folder: Path
    kinds: tuple[str, ...]
    crs: str | None

    @property
    def result(self) -> Path:
        return self.folder / OUTPUTS["gpkg"].file


def assess_network(
    projects: Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    only: Iterable[str] | str | None = None,
    crs: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Assess lines in parallel, and write their results, ``network.gpkg`` and ``network.html``.

    A line that fails does not stop the others. One whose inputs, settings and geocorr version are
    unchanged is skipped, unless it reads a database. In a script, call this under
    ``if __name__ == "__main__":``.

    Parameters
    ----------
    projects
        Project files.
    output
        The folder, in which each line gets one named after its project file.
    only, crs
        As for `Result.write` and `assess`. Each line's GeoPackage is always written.
    workers
        How many lines at a time; by default one per core.
    scheduler
        The address of a Dask scheduler, whose workers must see every file at the same path.

    Returns
    -------
    pandas.DataFrame
        The lines, worst first. ``status`` is "assessed", "unchanged" or "failed".

    Examples
    --------
    >>> import geocorr, geopandas, pandas, pathlib, tempfile
    >>> line = geopandas.GeoSeries.from_wkt(["LINESTRING (9 45, 9.02 45)"], crs=4326)
    >>> run = pandas.DataFrame({"distance_m": [1200], "depth_pct": 62, "length_mm": 90})
    >>> pipe = {"diameter": "273.1 mm", "wall": "6.35 mm", "grade": "X52", "maop": "10 MPa"}
    >>> with tempfile.TemporaryDirectory() as name:
    ...     folder = pathlib.Path(name)
    ...     line.to_file(folder / "route.gpkg")
    ...     run.to_csv(folder / "run.csv", index=False)
    ...     files = {"centreline": folder / "route.gpkg", "inspection": [folder / "run.csv"]}
    ...     north = geocorr.init_project(folder / "north.toml", **files, **pipe)
    ...     projects = [folder / "missing.toml", north]
    ...     lines = geocorr.assess_network(projects, folder / "results", only="gpkg", workers=1)
    >>> lines[["line", "status"]]
          line    status
    0    north  assessed
    1  missing    failed
    """
    folder = Path(output).absolute()
    paths = _project_files(projects)
    kinds = tuple(kinds_named(only or ()))
    if kinds:
        kinds = ("gpkg", *kinds)
    names = _line_names(paths)
    jobs = [_Job(path, folder / name, kinds, crs) for path, name in zip(paths, names, strict=True)]
    outcomes = _run_all(jobs, workers, scheduler)
    lines = _ranked(list(outcomes.values()))
    _write_overview(folder, lines, outcomes)
    return lines


def _project_files(projects: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Return each project's file once, as an absolute path."""
    paths = [Path(os.path.abspath(path)) for path in projects]  # noqa: PTH100 - links stay as they are
    if not paths:
        raise ProjectError("No project file was given.")
    files = [path / "project.toml" if path.is_dir() else path for path in paths]
    return list(dict.fromkeys(files))


def _line_names(paths: Sequence[Path]) -> list[str]:
    """Name each line after its file or folder, with enough of the path to tell them apart.

    >>> _line_names([Path("/a/north/project.toml"), Path("/a/b 1.toml"), Path("/c/b 1.toml")])
    ['north', 'a-b_1', 'c-b_1']
    """
    parts = [_name_parts(path) for path in paths]
    depths = [1] * len(paths)
    for _ in range(max(map(len, parts))):
        endings = ["-".join(words[-depth:]) for words, depth in zip(parts, depths, strict=True)]
        names = [re.sub(r"[^\w.-]+", "_", ending) for ending in endings]
        counts = Counter(name.casefold() for name in names)
        clashes = [counts[name.casefold()] > 1 for name in names]
        depths = [depth + clash for depth, clash in zip(depths, clashes, strict=True)]
    return [f"{name}-{at + 1}" if clashes[at] else name for at, name in enumerate(names)]


def _name_parts(path: Path) -> list[str]:
    parts = list(path.parent.parts[1:])
    if path.stem != "project":
        parts.append(path.stem)
    return parts or ["line"]


def _run_all(jobs: list[_Job], workers: int | None, scheduler: str | None) -> dict[_Job, _Outcome]:
    """Log each line as it ends, and return the outcomes in the order of the jobs."""
    if scheduler:
        finished = run_on_cluster(_run, jobs, scheduler)
    else:
        finished = run_locally(_run, jobs, workers or cores())
    outcomes = {}
    for job, outcome in finished:
        outcome = outcome or _failure(_LOST)
        line = job.folder.name
        outcomes[job] = {"line": line, "project": str(job.project)} | outcome
        if outcome["status"] == "failed":
            log.error("%s failed: %s", job.project, outcome["error"])
        else:
            log.info("[%d/%d] %s: %s", len(outcomes), len(jobs), line, outcome["status"])
        report_progress(len(outcomes), len(jobs))
    return {job: outcomes[job] for job in jobs}


def _ranked(outcomes: list[_Outcome]) -> pd.DataFrame:
    lines = pd.DataFrame(outcomes, columns=column_names("lines"))
    lines["rank"] = ranks(lines["worst_km_pf"].to_numpy(float))
    return typed("lines", lines.sort_values("rank", kind="stable"))


def _write_overview(folder: Path, lines: pd.DataFrame, outcomes: dict[_Job, _Outcome]) -> None:
    assessed = {job: outcome for job, outcome in outcomes.items() if outcome["status"] != "failed"}
    results = {job.folder.name: job.result for job in assessed}
    targets = [outcome["target"] for outcome in assessed.values()]
    inputs = [path for outcome in assessed.values() for path in outcome["inputs"]]
    stored = lines.replace({"status": {"unchanged": "assessed"}})
    products = network_products(stored, results, min(targets, default=1e-3))
    publish(folder, products, inputs)


def _run(job: _Job) -> _Outcome:
    """Assess one line in a worker. Its warnings are kept in its result, and not logged."""
    log.setLevel(logging.ERROR)
    try:
        return _assess_line(job)
    except GeocorrError as error:
        return _failure(str(error))
    except MemoryError:
        return _failure("Memory ran out. Try fewer workers, or run this line alone.")
    except Exception as error:  # even a fault of geocorr's own must not stop the other lines
        return _failure(f"Unexpected {error!r}. Run this line alone to see where.")


def _failure(reason: str) -> _Outcome:
    return {"status": "failed", "error": reason}


def _assess_line(job: _Job) -> _Outcome:
    project = load_project(job.project)
    if job.crs:
        project = project.with_changes("output", crs=job.crs)
    unchanged = _is_up_to_date(job, project)
    if not unchanged:
        assess(project).write(job.folder, only=job.kinds)
    return {
        "status": "unchanged" if unchanged else "assessed",
        "target": project.forecast.target,
        "units": project.output.units,
        "inputs": project.files(),
        **line_figures(job.result),
    }


def _is_up_to_date(job: _Job, project: Project) -> bool:
    reads_a_database = any(source.origins != source.paths for source in project.sources())
    if reads_a_database or stored_provenance(job.result) != provenance(project):
        return False
    for kind in job.kinds or (*usual_kinds(), *project.output.exports):
        file = job.folder / OUTPUTS[kind].main_file
        # The GeoPackage is written first, so an older file beside it is left from another run.
        if not file.exists() or file.stat().st_mtime < job.result.stat().st_mtime:
            return False
    return not (leftovers(job.folder) or unfinished_files(job.folder))
