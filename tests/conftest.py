"""Fixtures for the whole suite. Costly ones are made once, and shared between pytest's workers.

geocorr is imported only inside fixtures, so that the settings below come before NumPy loads.
"""

import gc
import os
import pickle
import shutil
import subprocess
import sys

import locket
import pytest
from hypothesis import settings

from installing import ROOT, build_wheel, install, needs

# The workers fill the cores already, and idle BLAS threads spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# uv installs no bytecode. If none is kept, every new process compiles pandas and SciPy again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# New processes import the installed geocorr, not the folder here, and write UTF-8 on Windows too.
os.environ |= {"PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8"}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def pytest_collection_modifyitems(items):
    """Start the demo first, and put the files that need it last, so that no worker waits for it."""
    waiting = {item.path for item in items if uses(item, "demo_run")}
    items.sort(key=lambda item: (not item.get_closest_marker("longest"), item.path in waiting))


def pytest_collection_finish():
    gc.freeze()  # spares the collector from searching the imported libraries again and again


def uses(item, fixture):
    return fixture in getattr(item, "fixturenames", ())


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Return `make(folder)`, calling it only in the first worker that asks for the name."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent

    def made_once(name, make):
        folder = shared / name
        stored = shared / f"{name}.pickle"
        with locket.lock_file(shared / f"{name}.lock"):
            if not stored.exists():
                shutil.rmtree(folder, ignore_errors=True)  # left by a worker that failed
                folder.mkdir()
                stored.write_bytes(pickle.dumps(make(folder)))
        return pickle.loads(stored.read_bytes())

    return made_once


@pytest.fixture(scope="session")
def installed_wheel(once):
    """The folder into which a wheel of this checkout is installed."""
    return once("wheel", lambda folder: install(build_wheel(folder), folder))


@pytest.fixture(scope="session")
def demo_run(once, request):
    """The suite's one run of ``geocorr demo``: from the wheel, if any test installs that."""
    environment = dict(os.environ)
    if any(uses(item, "installed_wheel") for item in request.session.items):
        environment["PYTHONPATH"] = str(request.getfixturevalue("installed_wheel"))

    def run(folder):
        command = [sys.executable, "-W", "error::RuntimeWarning", ROOT / "tests" / "run_demo.py"]
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
        )
        done.folder = folder
        return done

    done = once("demo", run)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="session")
def demo(demo_run):
    return pickle.loads((demo_run.folder / "result.pickle").read_bytes())


@pytest.fixture(scope="session")
def demo_folder(demo_run):
    return demo_run.folder / "geocorr-demo" / "results"


@pytest.fixture(scope="session")
def real_result(once):
    import geocorr

    from helpers import real

    project = geocorr.load_project(real("real/project.toml"))
    methods = (*project.segmentation.methods, "risk")
    project = project.with_changes("segmentation", methods=methods)
    return once("real", lambda _: geocorr.assess(project))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = needs(shutil.which("chromium") or shutil.which("google-chrome"), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET.split())


@pytest.fixture
def visit(browser):
    """Open a page with no network. The test fails on a script error or an unexpected request."""
    problems, contexts = [], []

    def open_page(path, width=1400, height=900, requests=problems):
        contexts.append(
            browser.new_context(viewport={"width": width, "height": height}, offline=True)
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.route("http*://**", lambda route: (requests.append(route.request.url), route.abort()))
        page.goto(path.as_uri())
        if page.locator(".leaflet-container").count():
            page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems


@pytest.fixture(scope="session")
def validate_gpkg():
    def has_gdal(python):
        return (
            subprocess.run([python, "-c", "import osgeo_utils"], capture_output=True).returncode
            == 0
        )

    pythons = filter(None, (shutil.which("python3", path=os.defpath), shutil.which("python3")))
    python = needs(next(filter(has_gdal, pythons), None), "python3-gdal")

    def validate(path):
        command = ["-m", "osgeo_utils.samples.validate_gpkg", "-k", "--extra", "--warning-as-error"]
        done = subprocess.run([python, *command, path], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return validate


@pytest.fixture(scope="session")
def postgres():
    """The URL of a PostGIS server on loopback, which lasts as long as this worker."""
    from servers import postgis_server, postgres_programs

    with postgis_server(needs(postgres_programs(), "PostgreSQL with PostGIS")) as url:
        yield url


@pytest.fixture
def database(postgres):
    """The URL of a new database that has PostGIS, with its owner's password."""
    from servers import new_database

    return new_database(postgres)


@pytest.fixture(scope="session")
def qgis_python():
    """The system's Python, if it has QGIS."""
    python = shutil.which("python3", path=os.defpath)
    has_qgis = (
        python
        and subprocess.run([python, "-c", "import qgis"], capture_output=True).returncode == 0
    )
    return needs(has_qgis and python, "QGIS")


@pytest.fixture(scope="session")
def ogrinfo():
    return needs(shutil.which("ogrinfo"), "GDAL's ogrinfo")
