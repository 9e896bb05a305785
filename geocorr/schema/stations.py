"""The stations of a result: how they are stored, and written beside each chainage."""

import numpy as np
import pandas as pd

from geocorr._core.stationing import Side, Stationing
from geocorr.schema.layers import Layers, column_names
from geocorr.schema.record import settings_of

# Each column of stations, the chainage that it follows, and the side that it takes at an equation.
_COLUMNS: dict[str, tuple[str, Side]] = {
    "station": ("chainage_m", "right"),
    "from_station": ("from_m", "right"),
    "to_station": ("to_m", "left"),
}


def with_stations(layer: str, table: pd.DataFrame, stationing: Stationing) -> pd.DataFrame:
    """Add the columns of stations that a layer declares."""
    added = {
        name: stationing.texts(table[chainage].to_numpy(float, na_value=np.nan), side).array
        for name, (chainage, side) in _COLUMNS.items()
        if name in column_names(layer) and chainage in table
    }
    return table.assign(**added) if added else table


def stationing_table(stationing: Stationing) -> pd.DataFrame:
    """Return the rows of the ``stationing`` layer."""
    return pd.DataFrame(
        {
            "from_m": stationing.edges[:-1],
            "to_m": stationing.edges[1:],
            "from_station_m": stationing.firsts,
            "direction": stationing.directions,
            "unit": stationing.unit,
            "measure_unit": stationing.measure_unit,
        }
    )


def stationing_of(layers: Layers) -> Stationing:
    """Return a result's stationing. With none of its own, a station is the chainage."""
    if "stationing" not in layers:
        units = settings_of(layers, "output").get("units") if "provenance" in layers else None
        return Stationing().shown_in(units or "metric")
    series = layers["stationing"]
    measure_unit = series.iloc[0].get("measure_unit")
    return Stationing(
        edges=np.r_[series["from_m"], series["to_m"].iloc[-1]],
        firsts=series["from_station_m"].to_numpy(),
        directions=series["direction"].to_numpy(float),
        unit=series["unit"].iloc[0],
        origin="result",
        measure_unit=measure_unit if pd.notna(measure_unit) else None,
    )
