import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import PurePosixPath

import pytest

from installing import PACKAGES, ROOT, install, needs


def git(*arguments):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    program = needs(shutil.which("git"), "git")
    return subprocess.check_output([program, "-C", ROOT, *arguments], text=True).splitlines()


def installed_name(name):
    folder, *rest = PurePosixPath(name).parts
    return "/".join([PACKAGES[folder], *rest])


def assert_holds_exactly(site, source_names):
    """Check that no file is missing or stray, and that Python finds them under their names."""
    (distribution,) = distributions(path=[str(site)])
    names = {path.as_posix() for path in distribution.files if ".dist-info" not in path.parts[0]}
    scripts = {name for name in names if name.startswith(("bin/", "Scripts/"))}
    assert {PurePosixPath(name).stem for name in scripts} == {"geocorr"}
    assert names - scripts == set(map(installed_name, source_names))
    assert not (site / "cli").exists()

    code = "import geocorr.cli as a, geocorr.layers as b; print(a.__file__, b.__file__)"
    environment = os.environ | {"PYTHONPATH": str(site)}
    files = subprocess.check_output([sys.executable, "-c", code], cwd=site.parent, env=environment)
    assert os.fsdecode(files).count(str(site)) == 2


@pytest.mark.longest
def test_the_demo_runs_from_an_installed_wheel(installed_wheel, demo_run, demo_folder):
    assert demo_run.returncode == 0, demo_run.stderr
    assert demo_run.stdout.startswith(str(installed_wheel))
    written = {path.name for path in demo_folder.iterdir()}
    assert {"result.gpkg", "map.html", "report.html", "summary.json"} <= written


@pytest.mark.longest
def test_the_wheel_holds_every_source_file_and_no_other(installed_wheel):
    names = git("ls-files", "--cached", "--others", "--exclude-standard", *PACKAGES)
    assert_holds_exactly(installed_wheel, [name for name in names if (ROOT / name).exists()])


def test_a_git_url_installs_the_same_files_as_the_wheel(tmp_path):
    """So the demo, which runs from the wheel, runs from this too."""
    (head,) = git("rev-parse", "HEAD")
    site = install(f"git+{ROOT.as_uri()}@{head}", tmp_path)
    committed = git("ls-tree", "-r", "--name-only", head, *PACKAGES)
    assert_holds_exactly(site, committed)
    edited = git("diff", "--name-only", "--no-renames", head)
    for name in set(committed) - set(edited):
        assert (site / installed_name(name)).read_bytes() == (ROOT / name).read_bytes(), name
