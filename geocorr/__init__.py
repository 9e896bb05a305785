"""Map where a corroded pipeline is most likely to fail, and why.

The names below are the public API. Everything in the submodules is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geocorr._version import __version__
from geocorr.errors import GeocorrError, InputError, OutputError, ProjectError

if TYPE_CHECKING:
    from geocorr.api.assess import assess
    from geocorr.api.check import check
    from geocorr.api.compare import Comparison, compare
    from geocorr.api.demo import copy_demo
    from geocorr.api.explain import explain
    from geocorr.api.init import init_project
    from geocorr.api.library import Library
    from geocorr.api.network import assess_network
    from geocorr.api.output_kinds import output_kinds
    from geocorr.api.publish import publish
    from geocorr.api.screen import screen
    from geocorr.project import Project, load_project
    from geocorr.result import Result, read_result

# Loaded on first use, so that `geocorr --help` does not wait for the GIS libraries.
_MODULES = {
    "Comparison": "api.compare",
    "Library": "api.library",
    "Project": "project",
    "Result": "result",
    "assess": "api.assess",
    "assess_network": "api.network",
    "check": "api.check",
    "compare": "api.compare",
    "copy_demo": "api.demo",
    "explain": "api.explain",
    "init_project": "api.init",
    "load_project": "project",
    "output_kinds": "api.output_kinds",
    "publish": "api.publish",
    "read_result": "result",
    "screen": "api.screen",
}

__all__ = [
    "Comparison",
    "GeocorrError",
    "InputError",
    "Library",
    "OutputError",
    "Project",
    "ProjectError",
    "Result",
    "__version__",
    "assess",
    "assess_network",
    "check",
    "compare",
    "copy_demo",
    "explain",
    "init_project",
    "load_project",
    "output_kinds",
    "publish",
    "read_result",
    "screen",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'geocorr' has no attribute {name!r}")
    return getattr(import_module(f"geocorr.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
