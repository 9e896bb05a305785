"""The ``geocorr`` command. It parses, calls the library and prints; it holds no analysis."""

import gc
import sys

from geocorr import GeocorrError

from .commands import app
from .terminal import end_progress, say, show_log

# At Python's default, a tenth of a run goes on searching the libraries' objects for cycles.
_OBJECTS_PER_COLLECTION = 100_000
_OUT_OF_MEMORY = (
    "Memory ran out. Lower years or raise dig_length under [forecast], write fewer outputs with "
    "--only, or split the line."
)


def main() -> None:
    """Run a command. Bad input ends in a message and exit status 1, not a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console may lack the letters of a user's text
            stream.reconfigure(errors="backslashreplace")
    show_log()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        app(prog_name="geocorr")
    except GeocorrError as error:
        say("Error", str(error))
        sys.exit(1)
    except MemoryError:
        say("Error", _OUT_OF_MEMORY)
        sys.exit(1)
    finally:
        end_progress()
        gc.freeze()  # the last collection would only delay the exit
