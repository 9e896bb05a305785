"""``cli/`` takes only the public API and one text module. import-linter cannot see the folder."""

import ast

import pytest

import geocorr

from helpers import ROOT

ALLOWED = {"geocorr", *(f"geocorr.{name}" for name in geocorr.__all__)}
TEXT = "geocorr.report.text"


def dotted_names(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        package = ["", "cli", "geocorr"][node.level]
        return [".".join(filter(None, [package, node.module, a.name])) for a in node.names]
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        return [f"{node.value.id}.{node.attr}"]
    return []


def private_names(source):
    names = {name for node in ast.walk(ast.parse(source)) for name in dotted_names(node)}
    ours = {name for name in names if name.startswith("geocorr.")}
    return {name for name in ours - ALLOWED if TEXT not in (name, name.rpartition(".")[0])}


def test_the_commands_use_only_the_public_api_and_the_text_module():
    sources = {path.name: path.read_text("utf-8") for path in (ROOT / "cli").rglob("*.py")}
    assert "commands.py" in sources
    for name, source in sources.items():
        assert not private_names(source), name


@pytest.mark.parametrize(
    "source",
    [
        "import geocorr.export.folder",
        "from geocorr.errors import InputError",
        "from geocorr import schema",
        "from geocorr.report import tables",
        "from ..export import folder",
        "def run():\n    geocorr.schema.layers.typed()",
    ],
)
def test_each_way_to_a_private_module_is_noticed(source):
    assert private_names(source)
