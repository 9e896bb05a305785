"""What the HTML pages share: templates, and assets that are written into the page."""

import base64
import json
import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from geocorr._version import __version__

MARK = b'<meta name="generator" content="geocorr'

_ASSETS = files("geocorr.report") / "assets"
_RELATIVE_IMPORT = re.compile(r'from "\./(\w+\.js)"')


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
    """Return the text of some style sheets."""
    texts = [(_ASSETS / name).read_text(encoding="utf-8") for name in names]
    return Markup("\n".join(texts))


def scripts(entry: str) -> Markup:
    """Return the script elements that run a JavaScript module, with all that it imports.

    Each module is written into an import map as a ``data:`` URL, so the page stays one file.
    """
    urls = {f"geocorr/{name}": _data_url(name, source) for name, source in _modules(entry).items()}
    import_map = as_json({"imports": urls})
    return Markup(
        f'<script type="importmap">{import_map}</script>\n'
        f'<script type="module">import "geocorr/{entry}";</script>'
    )


def _modules(entry: str) -> dict[str, str]:
    """Return the source of a module and of each that it needs, by file name."""
    sources: dict[str, str] = {}
    pending = [entry]
    while pending:
        name = pending.pop()
        if name not in sources:
            sources[name] = (_ASSETS / "scripts" / name).read_text(encoding="utf-8")
            pending += _RELATIVE_IMPORT.findall(sources[name])
    return sources


def _data_url(name: str, source: str) -> str:
    # Nothing can be relative to a data: URL, so imports use the names in the import map.
    source = _RELATIVE_IMPORT.sub(r'from "geocorr/\1"', source)
    source += f"//# sourceURL=geocorr/{name}\n"  # its name in a browser's debugger
    encoded = base64.b64encode(source.encode()).decode()
    return f"data:text/javascript;base64,{encoded}"


def as_json(data: Any) -> Markup:
    """Write data so that no text in it can end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def render(template: str, **values: Any) -> str:
    """Fill in a template. Users' text is escaped, and is never itself treated as a template."""
    page = _templates().get_template(template)
    return page.render(asset=asset, scripts=scripts, version=__version__, **values)
