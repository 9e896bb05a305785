import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT, geocorr_command


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "-q", *map(str, arguments)], check=True)


def wheel(folder):
    source = folder / "source"
    for name in ("geocorr", "cli", "layers"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    uv("build", "--python", sys.executable, "--out-dir", folder / "dist", source)
    return next((folder / "dist").glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    head = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True).strip()
    return f"git+{ROOT.as_uri()}@{head}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_demo_runs_from_an_installed_package(package, tmp_path):
    site = tmp_path / "site"
    uv(
        "pip",
        "install",
        "--python",
        sys.executable,
        "--no-deps",
        "--target",
        site,
        package(tmp_path),
    )
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    code = (
        "import geocorr.cli as cli, geocorr.layers as layers; print(cli.__file__, layers.__file__)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True, **options).count(str(site))
        == 2
    )
    assert not (site / "cli").exists()

    done = geocorr_command("demo", **options)
    assert done.returncode == 0, done.stderr
    written = {path.name for path in (tmp_path / "geocorr-demo" / "results").iterdir()}
    assert {"result.gpkg", "map.html", "report.html", "summary.json"} <= written
