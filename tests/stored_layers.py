"""A result's layers built by hand, for testing what is shown or written without assessing."""

import json

import numpy as np
import pandas as pd

from geocorr.schema.layers import column_names, typed


def stored(name, /, **columns):
    """Rows of a layer. Its other declared columns are NULL."""
    table = pd.DataFrame(columns)
    blanks = {column: np.nan for column in column_names(name) if column not in table}
    return typed(name, table.assign(**blanks))


def layers_with(units="metric", **layers):
    """Some layers, with the settings that every table and figure reads."""
    settings = {"output.units": units, "forecast.target": 1e-3}
    provenance = pd.DataFrame({"key": list(settings), "value": map(json.dumps, settings.values())})
    return {"provenance": provenance, **layers}
