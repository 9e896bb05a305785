"""Running geocorr in a process of its own, without waiting each time for its imports.

On Linux the process is forked from a server that has imported geocorr and done nothing else. Its
exit status and output are those of a real process. Elsewhere, forking is missing or unsafe, so a
new interpreter is started.
"""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

CAN_FORK = sys.platform == "linux"
PRELOADED = [
    "geocorr.api.network",
    "geocorr.cli",
    "geocorr.segmentation.compiled",
    "scipy.spatial",
]


def quick_context():
    """Return the multiprocessing context whose processes start soonest."""
    if not CAN_FORK:
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    return context


def geocorr_command(*arguments, **options):
    """Run ``python -m geocorr``. The options are those of `subprocess.run`."""
    return _python(["-m", "geocorr", *map(str, arguments)], **options)


def python_code(code, **options):
    """Run ``python -c``. A test of what gets imported needs `subprocess` instead."""
    return _python(["-c", code], **options)


def _python(arguments, cwd=None, **options):
    command = [sys.executable, *arguments]
    if options or not CAN_FORK:
        return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, **options)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, "stdout"), Path(folder, "stderr")]
        process = quick_context().Process(
            target=_act_as_python, args=(arguments, cwd or Path.cwd(), dict(os.environ), streams)
        )
        process.start()
        process.join()
        stdout, stderr = (path.read_text("utf-8") for path in streams)
    return subprocess.CompletedProcess(command, process.exitcode, stdout, stderr)


def _act_as_python(arguments, cwd, environment, streams):
    gc.freeze()  # a collection would copy every page that is shared with the server
    for descriptor, path in enumerate(streams, 1):
        with path.open("wb") as stream:
            os.dup2(stream.fileno(), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    flag, program, *rest = arguments
    sys.argv = [flag, *rest]
    if flag == "-m":
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        exec(program, {"__name__": "__main__"})
