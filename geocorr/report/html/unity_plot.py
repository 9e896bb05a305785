"""The tool's depths against those measured in the ditch."""

import numpy as np

from geocorr.report.html.plots import Axis, Figure, Plot
from geocorr.report.palette import ALERT, INK
from geocorr.schema.layers import Layers
from geocorr.schema.record import settings_of


def unity_plot(layers: Layers) -> Figure:
    """Draw each pair, the line on which the two agree, and the stated tolerance either side."""
    pairs = layers["field_pairs"]
    field, reported = pairs["field_depth_pct"], pairs["reported_depth_pct"]
    tolerance = pairs["tolerance_pct"].median()
    axis = Axis(0, 100)
    plot = Plot(
        "Reported depth (up) against field depth (across), %", axis, axis, height=400, columns=2
    )
    plot.line([0, 100], [0, 100], INK)
    plot.line([0, 100 - tolerance], [tolerance, 100], INK, "line dashed")
    plot.line([tolerance, 100], [0, 100 - tolerance], INK, "line dashed")

    latest = max(settings_of(layers, "inspection").values(), key=lambda run: run.get("date", ""))
    combined = np.hypot(pairs["tolerance_pct"], 100 * latest["field_digs"]["tolerance"])
    is_within = (field - reported).abs() <= combined
    plot.dots(field[is_within], reported[is_within], INK, "dots large")
    plot.dots(field[~is_within], reported[~is_within], ALERT, "dots large")
    caption = (
        f"The dashed lines are the stated tolerance of {tolerance:g}%. A point below the solid "
        "line was deeper in the ditch than the tool said."
    )
    return Figure("Unity plot", caption, [plot], {"within tolerance": INK, "outside it": ALERT})
