"""The ``[forecast]`` table: the target, growth, and the dig plan."""

import re
from typing import Annotated

from pydantic import BeforeValidator

from geocorr._core.fields import Date, Metres, Settings, Share, one_of, within, written_in
from geocorr._core.units import quantity
from geocorr.growth.pooled import Prior

Target = Annotated[Share, within(1e-12, 0.5)]


def _per_year(value: object) -> float:
    match = re.fullmatch(
        r"(.*?)\s*(?:/|per|a)\s*(?:a|y|yr|year)",
        str(value).lower().replace("mpy", "mil/year").strip(),
    )
    if match is None:
        raise ValueError(
            f'"{value}" needs a length and a time, in quotes: for instance "0.2 mm/year"'
        )
    return quantity(match[1], "mm")


PerYear = Annotated[
    float,
    BeforeValidator(_per_year),
    written_in("mm/year"),
    within(0, 20, "mm/year"),
]


class Forecast(Settings):
    """The target Pf per km, and how to look ahead."""

    years: Annotated[int, within(0, 100)] = 10
    target: Target = 1e-3
    growth: Annotated[str, one_of(("pooled", "younsi"))] = "pooled"
    prior_rate: Annotated[Share, within(0.001, 0.3)] = Prior.rate
    prior_spread: Annotated[float, within(0.1, 3)] = Prior.spread
    scale_error: Annotated[Share, within(0.005, 1)] = Prior.scale_error
    rate: PerYear | None = None
    rate_cov: Annotated[Share, within(0, 3)] = 0.5
    depth_bias: Annotated[Share, within(-0.3, 0.3)] | None = None
    distribution: Annotated[str, one_of(("gamma", "normal"))] = "gamma"
    method: Annotated[str, one_of(("exact", "two_area"))] = "exact"
    dig_length: Annotated[Metres, within(0.1, 500, "m")] = 12.0
    as_of: Date | None = None
    next_inspection: Date | None = None
