"""How soon the map is ready in Chromium, against GeoDataFrame.explore(), and how fast it pans.

Given the path of a map, it measures only how that one pans.
"""

import re
import shutil
import sys
import tempfile
import time
from importlib.util import find_spec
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
# Metres of line in view.
ZOOMS = {"whole line": 1e9, "middle": 20_000, "close": 200}
# Pixels from the start, out and back. The line's ends leave the view, so the chart changes too.
OFFSETS = [(4 * step, step) for step in (*range(1, 31), *range(29, -1, -1))]
ZOOM_TO_MIDDLE = """async (length) => {
    const { zoomTo } = await import("geocorr/navigation.js");
    const { START, END } = await import("geocorr/route.js");
    zoomTo((START + END - length) / 2, (START + END + length) / 2);
}"""
PAN_BY = """async (offsets) => {
    let last = L.point(0, 0);
    for (const offset of offsets.map((pair) => L.point(pair))) {
        map_a.panBy(offset.subtract(last), { animate: false });
        last = offset;
        await new Promise(requestAnimationFrame);
    }
}"""
COUNT_FRAMES = """async () => {
    const { listeners } = await import("geocorr/state.js");
    listeners.view.push(() => { window.framesDrawn += 1; });
}"""
EXPLORED_COLUMNS = [
    "chainage_m", "side", "depth_pct", "length_mm", "width_mm", "clock_deg", "burst_mpa", "erf",
    "pf", "geometry",
]  # fmt: skip


def opened(browser, path):
    page = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page()
    start = time.perf_counter()
    page.goto(path.as_uri(), timeout=600_000)
    page.evaluate(PAINTED)
    assert page.locator("canvas, path").count()
    return page, time.perf_counter() - start


def least_time_to_open(browser, path, repeats):
    times = []
    for _ in range(repeats):
        page, seconds = opened(browser, path)
        page.context.close()
        times.append(seconds)
    return min(times)


def write_explored(defects, path):
    """Write explore()'s page with Leaflet in it, so that it too opens with no network."""
    text = defects[EXPLORED_COLUMNS].explore("pf", tiles=None).get_root().render()
    inline = "<script>{leaflet_js}</script><style>{leaflet_css}</style>".format(**leaflet())
    text = re.sub(r'<script src="[^"]*"></script>|<link [^>]*>', "", text)
    path.write_text(text.replace("<head>", f"<head>{inline}{JQUERY}", 1), encoding="utf-8")


def compare_with_explore(browser, scratch):
    result = geocorr.assess(EXAMPLE)
    start = time.perf_counter()
    (path,) = result.write(scratch, only="map")
    ours = time.perf_counter() - start, least_time_to_open(browser, path, 3)
    print(
        f"The example: {path.stat().st_size / 1e6:.1f} MB, written in {ours[0]:.2f} s and opened "
        f"in {ours[1]:.2f} s"
    )
    if not find_spec("folium"):
        print("To compare with explore(), install folium, mapclassify and matplotlib.")
        return
    peer = scratch / "explore.html"
    start = time.perf_counter()
    write_explored(result.defects, peer)
    theirs = time.perf_counter() - start, least_time_to_open(browser, peer, 2)
    print(
        f"explore() makes {peer.stat().st_size / 1e6:.0f} MB, and takes "
        f"{theirs[0] / ours[0]:.1f} x as long to write, {theirs[1] / ours[1]:.1f} x to open, "
        f"{sum(theirs) / sum(ours):.1f} x in all"
    )


def pan_by(page):
    page.evaluate(PAN_BY, OFFSETS)


def drag(page):
    box = page.locator("#map_a").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    right, down = max(OFFSETS)
    page.mouse.move(x + right, y + down, steps=len(OFFSETS) // 2)
    page.mouse.move(x, y, steps=len(OFFSETS) // 2)
    page.mouse.up()


def processor_seconds(session):
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(process["cpuTime"] for process in processes)


def pace(page, session, pan):
    """Say how fast frames were drawn. Processor time depends less on a machine's other work."""
    page.evaluate("window.framesDrawn = 0")
    used = processor_seconds(session)
    start = time.perf_counter()
    pan(page)
    page.evaluate(PAINTED)
    seconds = time.perf_counter() - start
    used = processor_seconds(session) - used
    frames = page.evaluate("framesDrawn")
    return f"{frames / seconds:.0f} frames a second ({1000 * used / frames:.0f} ms of CPU each)"


def measure_pans(browser, path):
    page, seconds = opened(browser, path)
    print(
        f"{page.inner_text('.heading p')}: {path.stat().st_size / 1e6:.0f} MB, "
        f"opens in {seconds:.1f} s"
    )
    page.evaluate(COUNT_FRAMES)
    session = browser.new_browser_cdp_session()
    for zoom, length in ZOOMS.items():
        for name, pan in (("panBy", pan_by), ("mouse drag", drag)):
            page.evaluate(ZOOM_TO_MIDDLE, length)
            page.evaluate(PAINTED)
            print(f"  {zoom}, {name}: {pace(page, session, pan)}")


def main(scratch, browser):
    if len(sys.argv) > 1:
        measure_pans(browser, Path(sys.argv[1]).resolve())
        return
    compare_with_explore(browser, scratch)
    large = geocorr.assess(write_project(scratch / "large", 500_000, 500_000))
    (path,) = large.write(scratch, only="map")
    measure_pans(browser, path)


with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    chromium = playwright.chromium.launch(
        executable_path=shutil.which("chromium"),
        args=["--disable-gpu", "--disable-background-networking"],
    )
    main(Path(folder), chromium)
