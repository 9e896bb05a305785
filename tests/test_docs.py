import re
import runpy
import shlex
import shutil
import subprocess
import sysconfig
import tomllib

import pytest

import geocorr
from geocorr.project import Project

from helpers import ROOT, setting_names
from processes import geocorr_command, python_code

DOCS = ROOT / "docs"


def blocks(page, language):
    code = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert code
    return code


def test_the_tutorial(tmp_path):
    script = "".join(blocks("tutorial.md", "sh")).replace("\\\n", "")
    printed = ""
    for line in script.splitlines():
        match shlex.split(line):
            case ["geocorr", *arguments]:
                done = geocorr_command(*arguments, cwd=tmp_path)
                if arguments[0] == "init":
                    with (tmp_path / "project.toml").open("a", encoding="utf-8") as project:
                        project.writelines(blocks("tutorial.md", "toml"))
            case ["python", "-c", code]:
                done = python_code(code, cwd=tmp_path)
            case _:
                pytest.fail(f"this test cannot run: {line}")
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    assert "47,663 assessed" in printed
    assert "Hidden stretches" in printed
    assert "External corrosion goes with coating (Tape" in printed


def test_the_tutorials_command_is_installed():
    program = shutil.which("geocorr", path=sysconfig.get_path("scripts"))
    assert "explain" in subprocess.check_output([program, "--help"], text=True)


def test_the_api_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks("api.md", "python")), {})
    assert (tmp_path / "from-python" / "map.html").exists()
    text = (DOCS / "api.md").read_text("utf-8")
    assert [name for name in geocorr.__all__ if f"`{name}" not in text] == ["__version__"]


def test_the_project_file_page_loads_and_names_every_key():
    least, *rest = blocks("project-file.md", "toml")
    assert geocorr.load_project(tomllib.loads(least)).pipeline.diameter == pytest.approx(609.6)
    assert geocorr.load_project(tomllib.loads("".join(rest))).forecast.rate == 0.2
    words = set(re.findall(r"\w+", (DOCS / "project-file.md").read_text("utf-8")))
    assert {name.rpartition(".")[2] for name in setting_names(Project)} - words == {"data"}


def test_the_page_of_layers_is_up_to_date():
    page = runpy.run_path(str(ROOT / "scripts" / "write_schema_page.py"))["page"]()
    assert (DOCS / "layers.md").read_text("utf-8") == page


def test_links_lead_somewhere():
    for page in (*DOCS.glob("*.md"), *ROOT.glob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_source_paths_that_pages_name_exist():
    folders = [ROOT, ROOT / "geocorr"]
    known = {path.name for folder in folders for path in folder.iterdir() if path.is_dir()}
    for page in (*DOCS.glob("*.md"), *ROOT.glob("*.md")):
        for path in re.findall(r"`(\w+/[\w./*]*)`", page.read_text("utf-8")):
            if path.partition("/")[0] in known - {"results"}:
                assert any(any(folder.glob(path)) for folder in folders), f"{page.name}: {path}"
