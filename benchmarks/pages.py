"""How soon the map is ready in Chromium, against GeoDataFrame.explore() on the same defects."""

import re
import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import geocorr
from geocorr.report.map.webmap import leaflet

from common import EXAMPLE, write_project

PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
# explore() loads jQuery from the network, and needs of it only this.
JQUERY = (
    "<script>const $ = html => [Object.assign(document.createElement('div'), {innerHTML: "
    "html})]</script>"
)


def opened(browser, path):
    page = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page()
    start = time.perf_counter()
    page.goto(path.as_uri(), timeout=600_000)
    page.evaluate(PAINTED)
    assert page.locator("canvas, path").count()
    return page, time.perf_counter() - start


with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"),
        args=["--disable-gpu", "--disable-background-networking"],
    )
    result = geocorr.assess(EXAMPLE)
    start = time.perf_counter()
    (path,) = result.write(scratch, only="map")
    ours = time.perf_counter() - start, min(opened(browser, path)[1] for _ in range(3))

    start = time.perf_counter()
    shown = [
        "chainage_m",
        "side",
        "depth_pct",
        "length_mm",
        "width_mm",
        "clock_deg",
        "burst_mpa",
        "erf",
        "pf",
        "geometry",
    ]
    text = result.defects[shown].explore("pf", tiles=None).get_root().render()
    drawn, inline = (
        time.perf_counter() - start,
        "<script>{leaflet_js}</script><style>{leaflet_css}</style>".format(**leaflet()),
    )
    text = re.sub(r'<script src="[^"]*"></script>|<link [^>]*>', "", text).replace(
        "<head>", f"<head>{inline}{JQUERY}", 1
    )
    (peer := Path(scratch, "explore.html")).write_text(text, encoding="utf-8")
    theirs = drawn, min(opened(browser, peer)[1] for _ in range(2))
    print(
        f"{path.stat().st_size / 1e6:.1f} MB against {peer.stat().st_size / 1e6:.0f} MB; written "
        f"in {ours[0]:.2f} s and opened in {ours[1]:.2f} s"
    )
    print(
        f"explore() takes {theirs[0] / ours[0]:.1f} x as long to write, {theirs[1] / ours[1]:.1f} "
        f"x to open, {sum(theirs) / sum(ours):.1f} x in all"
    )

    (path,) = geocorr.assess(write_project(Path(scratch, "large"), 500_000, 500_000)).write(
        scratch, only="map"
    )
    page, seconds = opened(browser, path)
    start = time.perf_counter()
    for _ in range(20):
        page.evaluate(f"map_a.panBy([8, 3], {{animate: false}}); {PAINTED}")
    print(
        f"500,000 defects: {path.stat().st_size / 1e6:.0f} MB, opens in {seconds:.1f} s, "
        f"{(time.perf_counter() - start) * 50:.0f} ms per step of a pan"
    )
