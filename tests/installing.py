"""Building and installing geocorr as a user would get it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each folder of the checkout, and where it is installed.
PACKAGES = {"geocorr": "geocorr", "cli": "geocorr/cli", "layers": "geocorr/layers"}


def needs(program, what):
    """Skip where a system tool is missing, except in CI, which installs it."""
    if not program:
        stop = pytest.fail if os.environ.get("GEOCORR_ALL_TOOLS") else pytest.skip
        stop(f"{what} is not installed")
    return program


def uv(*arguments):
    command = [sys.executable, "-m", "uv", "-q", *map(str, arguments), "--python", sys.executable]
    environment = os.environ | {"UV_COMPILE_BYTECODE": "0"}  # the tests compare the files
    subprocess.run(command, check=True, env=environment)


def build_wheel(folder):
    """Build a source distribution from a copy of the checkout, and a wheel from that."""
    source = folder / "source"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    uv("build", "--out-dir", folder / "dist", source)
    return next((folder / "dist").glob("*.whl"))


def install(package, folder):
    """Install a package without its dependencies, and return the folder for ``PYTHONPATH``."""
    site = folder / "site"
    uv("pip", "install", "--no-deps", "--target", site, package)
    return site
