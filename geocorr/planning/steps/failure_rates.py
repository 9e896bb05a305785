"""Leaks and bursts per kilometre and year, beside the rates that real lines have had."""

import numpy as np
import pandas as pd

from geocorr._core.arrays import Bools
from geocorr.growth.steps.defect_rates import can_leak
from geocorr.growth.steps.outlook import Outlook
from geocorr.planning.steps.kilometres import Kilometres
from geocorr.reliability.steps.defects import Assessed

_EVENTS = {"through-wall leak": "leak_per_year", "burst": "burst_per_year"}
# External and internal corrosion on US onshore gas transmission lines, from PHMSA's incident and
# mileage tables for 2010 to 2021. Small leaks are not reportable.
_US_KM_YEARS = 5.76e6
_US_COUNTS = {"reportable incident": 84 + 38, "rupture": 34 + 15}


def failure_rates(
    defects: Assessed, outlook: Outlook, kilometres: Kilometres, is_left: Bools
) -> pd.DataFrame:
    """Return the ``failure_rates`` table. `is_left` marks the defects that today's digs leave."""
    inspected_km = kilometres.inspected.sum() / 1000 or np.nan
    counts = defects.active | can_leak(defects.table)
    rows = []
    for event, column in _EVENTS.items():
        rates = [np.nan, np.nan]
        if column in outlook.columns:
            chance = outlook.columns[column].to_numpy()
            rates = [chance[chosen].sum() / inspected_km for chosen in (counts, counts & is_left)]
        rows.append((event, *rates, np.nan))
    rows += [(event, np.nan, np.nan, number / _US_KM_YEARS) for event, number in _US_COUNTS.items()]
    columns = ["event", "per_km_year", "after_digs_per_km_year", "us_per_km_year"]
    return pd.DataFrame(rows, columns=columns)
