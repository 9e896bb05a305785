import os
import shutil
import subprocess

import pytest
from hypothesis import settings

import geocorr

from helpers import ROOT, real

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="session")
def demo():
    return geocorr.assess(ROOT / "layers" / "project.toml")


@pytest.fixture(scope="session")
def demo_folder(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    demo.write(folder)
    return folder


@pytest.fixture(scope="session")
def real_result():
    project = geocorr.load_project(real("real/project.toml"))
    methods = project.segmentation.model_copy(
        update={"methods": (*project.segmentation.methods, "risk")}
    )
    return geocorr.assess(project.model_copy(update={"segmentation": methods}))


def needs(found, what):
    """Skip where a system tool is missing, except in CI, which installs it."""
    if not found:
        (pytest.fail if os.environ.get("GEOCORR_ALL_TOOLS") else pytest.skip)(
            f"{what} is not installed"
        )
    return found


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
        if page.locator(".folium-map").count():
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
