"""What the HTML pages share: templates, and assets that are written into the page."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from geocorr._version import __version__

MARK = b'<meta name="generator" content="geocorr'


@cache
def _templates() -> Environment:
    loader = PackageLoader("geocorr.report", "assets")
    return Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def asset(*names: str) -> Markup:
    """Return the text of some scripts or style sheets."""
    folder = files("geocorr.report") / "assets"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))


def as_json(data: Any) -> Markup:
    """Write data so that no text in it can end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def render(template: str, **values: Any) -> str:
    """Fill in a template. Users' text is escaped, and is never itself treated as a template."""
    return _templates().get_template(template).render(asset=asset, version=__version__, **values)
