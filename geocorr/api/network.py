"""Assessing many lines at once."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from geocorr._core.notes import log
from geocorr._core.threads import cores
from geocorr._core.workers import run_locally, run_on_cluster
from geocorr.api.assess import assess
from geocorr.api.line_figures import line_figures
from geocorr.errors import GeocorrError, ProjectError
from geocorr.export.folder import leftovers, publish
from geocorr.export.network_files import network_products
from geocorr.export.stored import stored_provenance
from geocorr.project import load_project
from geocorr.schema.layers import column_names, typed
from geocorr.schema.outputs import OUTPUTS, kinds_named, usual_kinds
from geocorr.segmentation.steps.segments import ranks
from geocorr.survey.provenance import provenance

_LOST = (
    "Its worker died each time that it was tried, most likely for lack of memory. Try "
    "fewer workers."
)


@dataclass(frozen=True)
class _Job:
    project: Path
    folder: Path
    kinds: tuple[str, ...]
    crs: str | None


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
    unchanged is skipped. In a script, call this under ``if __name__ == "__main__":``.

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
    """
    paths = [Path(os.path.abspath(p)) for p in projects]  # noqa: PTH100 - links must stay as they are
    paths = list(dict.fromkeys(path / "project.toml" if path.is_dir() else path for path in paths))
    if not paths:
        raise ProjectError("No project file was given.")
    folder, kinds = Path(output).absolute(), tuple(kinds_named(only or ()))
    jobs = [
        _Job(p, folder / name, kinds and ("gpkg", *kinds), crs)
        for p, name in zip(paths, _names(paths), strict=True)
    ]
    done: dict[_Job, dict[str, Any]] = {}
    for job, found in (
        run_on_cluster(_run, jobs, scheduler)
        if scheduler
        else run_locally(_run, jobs, workers or cores())
    ):
        done[job] = row = {"line": job.folder.name, "project": str(job.project)} | (
            found or {"status": "failed", "error": _LOST}
        )
        if row["status"] == "failed":
            log.error("%s failed: %s", job.project, row["error"])
        else:
            log.info("[%d/%d] %s: %s", len(done), len(jobs), row["line"], row["status"])

    lines = pd.DataFrame([done[job] for job in jobs], columns=column_names("lines"))
    lines = typed(
        "lines",
        lines.assign(rank=ranks(lines["worst_km_pf"].to_numpy(float))).sort_values(
            "rank", kind="stable"
        ),
    )
    results = {
        j.folder.name: j.folder / "result.gpkg" for j in jobs if done[j]["status"] != "failed"
    }
    target = min((row["target"] for row in done.values() if "target" in row), default=1e-3)
    stored = lines.replace({"status": {"unchanged": "assessed"}})
    products = network_products(stored, results, target)
    publish(folder, products, [path for row in done.values() for path in row.get("inputs", ())])
    return lines


def _names(paths: Sequence[Path]) -> list[str]:
    """Name each line after its file or folder, with enough of the path to tell them apart."""
    parts = [
        [*p.parent.parts[1:], *([] if p.stem == "project" else [p.stem])] or ["line"] for p in paths
    ]
    depths = [1] * len(paths)
    for _ in range(max(map(len, parts))):
        names = [
            re.sub(r"[^\w.-]+", "_", "-".join(own[-depth:]))
            for own, depth in zip(parts, depths, strict=True)
        ]
        repeats = Counter(name.casefold() for name in names)
        depths = [
            depth + (repeats[name.casefold()] > 1)
            for depth, name in zip(depths, names, strict=True)
        ]
    return [
        f"{name}-{at}" if repeats[name.casefold()] > 1 else name for at, name in enumerate(names, 1)
    ]


def _run(job: _Job) -> dict[str, Any]:
    """Assess one line in a worker. Its warnings are kept in its result, and not logged."""
    log.setLevel(logging.ERROR)
    try:
        project = load_project(job.project)
        project = project.with_changes("output", crs=job.crs) if job.crs else project
        result = job.folder / "result.gpkg"
        files = [
            job.folder / OUTPUTS[kind].main_file
            for kind in job.kinds or (*usual_kinds(), *project.output.exports)
        ]
        # The GeoPackage is written first, so an older file beside it is left from another run.
        unchanged = stored_provenance(result) == provenance(project) and all(
            file.exists() and file.stat().st_mtime >= result.stat().st_mtime for file in files
        )
        unchanged = unchanged and not leftovers(job.folder)
        if not unchanged:
            assess(project).write(job.folder, only=job.kinds)
        facts = {"target": project.forecast.target, "inputs": project.files()}
        return {
            "status": "unchanged" if unchanged else "assessed",
            **facts,
            **line_figures(result),
        }
    except GeocorrError as error:
        return {"status": "failed", "error": str(error)}
    except Exception as error:  # even a fault of geocorr's own must not stop the other lines
        return {
            "status": "failed",
            "error": f"Unexpected {error!r}. Run this line alone to see where.",
        }
