"""Finding and running the ``geocorr`` command, with its messages in QGIS's log."""

from __future__ import annotations

import os
import queue
import shutil
import subprocess
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "GEOCORR_COMMAND"  # in Processing's options, or as an environment variable
_HOW_TO_INSTALL = (
    "The geocorr command was not found. QGIS's own Python cannot run it, so install it apart: in "
    "a terminal, in geocorr's folder, run `pipx install .` or `uv tool install .`. If it is "
    "installed, give its path under Settings > Options > Processing > Providers > geocorr."
)
# QGIS sets these for its own Python, GDAL and PROJ. They would break geocorr's.
_OWN_TO_QGIS = (
    "PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA",
)  # fmt: skip
# The start of each step's message, and the percentage that is done by then.
_PROGRESS = {
    "Reading": 10,
    "Assessing": 30,
    "Testing": 35,
    "Cutting": 45,
    "Looking": 55,
    "Writing": 80,
}
_POLL_SECONDS = 0.1


def find_command() -> str:
    """Return the command's path. One that is stated must exist."""
    stated = ProcessingConfig.getSetting(SETTING) or os.environ.get(SETTING)
    usual_folder = str(Path.home() / ".local" / "bin")  # where pipx and uv put it
    found = shutil.which(stated or "geocorr")
    if not (found or stated):
        found = shutil.which("geocorr", path=usual_folder)
    if not found:
        raise QgsProcessingException(_HOW_TO_INSTALL)
    return found


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> bool:
    """Run the command. Return False if it was cancelled, and raise its error if it failed."""
    environment = {name: value for name, value in os.environ.items() if name not in _OWN_TO_QGIS}
    with subprocess.Popen(
        [find_command(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=environment | {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", "NO_COLOR": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        printed = [_logged(line, feedback) for line in _lines_until_cancelled(process, feedback)]
    if feedback.isCanceled():
        return False
    if process.returncode:
        errors = [number for number, line in enumerate(printed) if line.startswith("Error: ")]
        raise QgsProcessingException("\n".join(printed[errors[-1] if errors else -20 :]))
    feedback.setProgress(100)
    return True


def _lines_until_cancelled(
    process: subprocess.Popen[str], feedback: QgsProcessingFeedback
) -> Iterator[str]:
    lines: queue.Queue[str | None] = queue.Queue()

    def read(stream: Iterable[str]) -> None:
        for line in stream:
            lines.put(line.rstrip())
        lines.put(None)

    threading.Thread(target=read, args=(process.stdout,), daemon=True).start()
    while True:
        if feedback.isCanceled():
            process.kill()  # a run that is killed leaves the earlier results whole
        try:
            line = lines.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line


def _logged(line: str, feedback: QgsProcessingFeedback) -> str:
    done = _PROGRESS.get(line.partition(" ")[0])
    if done and done > feedback.progress():
        feedback.setProgress(done)
    if line.startswith(("Warning: ", "Immediate repair")):
        feedback.pushWarning(line)
    elif line:
        feedback.pushConsoleInfo(line)
    return line
