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
from installing import needs
from processes import geocorr_command

DOCS = ROOT / "docs"
PAGES = [*DOCS.glob("*.md"), *ROOT.glob("*.md")]


def blocks(page, language):
    code = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert code
    return code


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_tutorial(tmp_path):
    script = "".join(blocks("tutorial.md", "sh"))
    printed = ""
    for line in script.splitlines():
        match shlex.split(line):
            case ["geocorr", "demo", "-o", folder]:  # only its files are needed here
                geocorr.copy_demo(tmp_path / folder)
                continue
            case ["geocorr", *arguments]:
                done = geocorr_command(*arguments, cwd=tmp_path)
                if arguments[0] == "init":
                    with (tmp_path / "project.toml").open("a", encoding="utf-8") as project:
                        project.writelines(blocks("tutorial.md", "toml"))
            case _:
                pytest.fail(f"this test cannot run: {line}")
        assert done.returncode == 0, done.stderr
        printed += done.stdout + done.stderr
    assert "47,663 assessed, 0 rejected" in printed
    assert "2 more defects would need immediate repair" in printed
    assert "Segment static:21, km 20.000 to 21.000: above target" in printed
    assert "Hidden stretches" in printed
    assert "External corrosion goes with coating (Tape" in printed


def test_the_tutorials_command_is_installed():
    program = shutil.which("geocorr", path=sysconfig.get_path("scripts"))
    assert b"explain" in subprocess.check_output([needs(program, "The command"), "--help"])


def test_commands_can_be_typed_in_powershell():
    scripts = blocks(ROOT / "README.md", "powershell")
    for page in DOCS.glob("*.md"):
        scripts += re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    assert [script for script in scripts if re.search(r"&&|\|\||\\\n|[$<]", script)] == []


def test_the_settings_for_the_earlier_methods_load():
    least = blocks("project-file.md", "toml")[0]
    project = geocorr.load_project(tomllib.loads(least + blocks("upgrading.md", "toml")[0]))
    assert (project.forecast.growth, project.rules.code) == ("younsi", "none")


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
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def test_the_readme_lists_every_page():
    manual = (ROOT / "README.md").read_text("utf-8").partition("## Manual")[2]
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in manual] == []


def test_the_source_paths_that_pages_name_exist():
    folders = [ROOT, ROOT / "geocorr"]
    known = {path.name for folder in folders for path in folder.iterdir() if path.is_dir()}
    for page in PAGES:
        for path in re.findall(r"`(\w+/[\w./*]*)`", page.read_text("utf-8")):
            if path.partition("/")[0] in known - {"results"}:
                assert any(any(folder.glob(path)) for folder in folders), f"{page.name}: {path}"
