import logging
import os
import re
import subprocess
import sys

import pytest
from geocorr.cli import progress, terminal

from geocorr._core.progress import counted

from helpers import project_on_disk

BAR = "\N{BOX DRAWINGS HEAVY HORIZONTAL}"
SLOW_STEP = """
import logging, time
from geocorr._core.progress import counted
from geocorr.cli.terminal import end_progress, show_log
show_log()
logging.getLogger("geocorr").info("A slow step")
for _ in counted(range(4)):
    time.sleep(0.4)
end_progress()
"""


def on_a_terminal(*arguments):
    import pty

    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=theirs, stderr=theirs, env=environment
    )
    os.close(theirs)
    printed = b""
    with os.fdopen(ours, "rb", buffering=0) as stream:
        try:
            while part := stream.read(4096):
                printed += part
        except OSError:  # how Linux says that the other end has closed
            pass
    assert process.wait() == 0
    return printed.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
class TestOnATerminal:
    def test_a_bar_fills(self):
        printed = on_a_terminal("-c", SLOW_STEP)
        assert BAR in printed
        assert re.search(r"(25|50|75)%", printed)

    def test_the_bar_is_gone_before_the_answer(self, tmp_path):
        printed = on_a_terminal("-m", "geocorr", "run", project_on_disk(tmp_path))
        steps, _, answer = printed.rpartition("\x1b[?25h")  # which shows the cursor again
        assert BAR in steps
        assert "Writing result.gpkg" in steps
        assert "static:1" in answer
        assert "\x1b[?25l" not in answer


def test_a_pipe_gets_plain_lines(capsys, monkeypatch):
    log = logging.getLogger("geocorr")
    for name in ("handlers", "propagate", "level"):
        monkeypatch.setattr(log, name, getattr(log, name))
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr("geocorr._core.progress._SECONDS_APART", -1)
    terminal.show_log()
    log.info("A slow step")
    assert list(counted("abcd")) == list("abcd")
    logging.getLogger("geocorr.progress").setLevel(logging.NOTSET)
    assert capsys.readouterr().err == "A slow step\n  25% done\n  50% done\n  75% done\n"
