"""What a release offered keeps working. Add to the files in ``stored``; never take from them."""

import inspect
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest
import typer
from geocorr.cli.commands import app

import geocorr
from geocorr._version import FORMAT_VERSION
from geocorr.schema.layers import schema

from helpers import ROOT, setting_names
from processes import python_code

STORED = ROOT / "tests" / "stored"


def arguments(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = (
            at if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name.lower()
        )
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"api {name}({place}: {parameter.name}{default})"


def flags(command, name):
    for parameter in command.params:
        yield from (f"cli {name} {option}" for option in parameter.opts)
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {word}")


def public_surface():
    for name in geocorr.__all__:
        yield f"api {name}"
        if inspect.isfunction(item := getattr(geocorr, name)):
            yield from arguments(name, item)
        elif name in ("Comparison", "Library", "Result"):
            for member in (
                m for m in (*vars(item), *inspect.get_annotations(item)) if not m.startswith("_")
            ):
                yield f"api {name}.{member}"
                if inspect.isfunction(method := getattr(item, member, None)):
                    yield from arguments(f"{name}.{member}", method)
    yield from flags(typer.main.get_command(app), "geocorr")
    yield from (f"key {name}" for name in setting_names(geocorr.Project))
    yield from (
        f"layer {name}.{column} {text.split(':')[0]}"
        for name, layer in schema().items()
        for column, text in layer["columns"].items()
    )


def test_the_public_surface_is_pinned():
    pinned = set((STORED / "surface.txt").read_text("utf-8").splitlines())
    offered = set(public_surface())
    lost = "\n".join(sorted(pinned - offered))
    added = "\n".join(sorted(offered - pinned))
    assert not lost, f"Users rely on these:\n{lost}"
    assert not added, f"If these are meant to be public, add them to surface.txt:\n{added}"


def unpacked(version, folder):
    with zipfile.ZipFile(STORED / f"format_{version}.zip") as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def version_1(tmp_path):
    return unpacked(1, tmp_path)


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def each_version(request, tmp_path):
    """A synthetic project with its result and library, as each format has stored them."""
    return unpacked(request.param, tmp_path)


def test_a_stored_result_opens_whole_and_redraws(each_version):
    result = geocorr.read_result(each_version)
    with closing(sqlite3.connect(each_version / "result.gpkg")) as database:
        for (name,) in database.execute(
            "SELECT table_name FROM gpkg_contents WHERE table_name != 'layer_styles'"
        ).fetchall():
            stored = pd.read_sql(f"SELECT * FROM {name}", database).drop(
                columns=["fid", "geom"], errors="ignore"
            )
            assert result.layers[name][stored.columns].shape == stored.shape
    assert len(result.write(each_version / "again")) == 6
    assert "Burst pressure" in geocorr.explain(result, 1)
    assert geocorr.compare(result).verdict


def test_a_stored_project_gives_its_stored_result(each_version):
    then, now = geocorr.read_result(each_version), geocorr.assess(each_version / "project.toml")
    columns = ["source_row", "chainage_m", "burst_mpa", "pf"]
    pd.testing.assert_frame_equal(
        now.defects[columns], then.defects[columns], rtol=0.01, atol=1e-15
    )
    records = geocorr.Library(each_version / "library.gpkg").records()
    assert list(records["name"]) == ["Synthetic line"]


def test_a_script_written_for_the_first_release(version_1):
    done = python_code((STORED / "script_0_1_0.py").read_text("utf-8"), cwd=version_1)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1] == "finished"


def test_a_newer_format_gets_a_clear_message(version_1):
    shutil.copy(version_1 / "result.gpkg", newer := version_1 / "newer.gpkg")
    with closing(sqlite3.connect(newer)) as database, database:
        database.execute("UPDATE provenance SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(geocorr.InputError, match=r"format version 99.*Upgrade geocorr"):
        geocorr.read_result(newer)
