"""CO2 corrosion of bare, water-wet steel in mm a year, from °C and bar."""

import numpy as np

from geocorr._core.arrays import Floats

# NORSOK M-506 rev. 2: each temperature, and its constant Kt.
_CONSTANTS = {
    5: 0.42,
    15: 1.59,
    20: 4.762,
    40: 8.927,
    60: 10.695,
    80: 9.949,
    90: 6.25,
    120: 7.77,
    150: 5.203,
}
NORSOK_RANGES = {
    "temperature": (5, 150),
    "pH": (3.5, 6.5),
    "CO2 fugacity": (0.1, 10),
    "shear stress": (1, 150),
}


def fugacity(co2_share: float, pressure: Floats, celsius: Floats) -> Floats:
    """Return the fugacity of CO2."""
    return (
        co2_share
        * pressure
        * 10 ** (np.minimum(pressure, 250) * (0.0031 - 1.4 / (celsius + 273.15)))
    )


def de_waard(celsius: Floats, co2: Floats) -> Floats:
    """Return the rate of de Waard, Lotz and Milliams (1991), with their scale factor.

    >>> de_waard(np.array([40.0, 60.0]), np.array([1.0, 2.0])).round(3)
    array([2.185, 7.394])
    """
    kelvin, log_co2 = celsius + 273.15, np.log10(co2)
    return 10 ** (
        5.8 - 1710 / kelvin + 0.67 * log_co2 + np.minimum(2400 / kelvin - 0.6 * log_co2 - 6.7, 0)
    )


def _ph_factors(h: float) -> list[float]:
    """Return the pH function at each tabulated temperature."""
    acid = 2.0676 - 0.2309 * h
    cool = [
        acid if h < 4.6 else a - b * h + 0.0708 * h**2
        for a, b in ((4.342, 1.051), (4.986, 1.191), (5.1885, 1.2353))
    ]
    return [
        *cool,
        cool[-1],
        1.836 - 0.1818 * h if h < 4.6 else 15.444 - 6.1291 * h + 0.8204 * h**2 - 0.0371 * h**3,
        2.6727 - 0.3636 * h if h < 4.6 else 331.68 * np.exp(-1.2618 * h),
        3.1355 - 0.4673 * h
        if h < 4.57
        else 21254 * np.exp(-2.1811 * h)
        if h < 5.62
        else 0.4014 - 0.0538 * h,
        1.5375 - 0.125 * h if h < 4.3 else 5.9757 - 1.157 * h if h < 5 else 0.546125 - 0.071225 * h,
        1.0 if h < 3.8 else 17.634 - 7.0945 * h + 0.715 * h**2 if h < 5 else 0.037,
    ]


def norsok(celsius: Floats, co2: Floats, ph: float, shear: float) -> Floats:
    """Return the rate of NORSOK M-506, for a wall shear stress in Pa.

    Temperature and pH are held within the model's range.

    >>> norsok(np.array([40.0]), np.array([1.0]), 5, 19).round(3)
    array([6.981])
    """
    flow, rate = (shear / 19) ** (0.146 + 0.0324 * np.log10(co2)), np.zeros(np.shape(celsius))
    factors, knots = _ph_factors(float(np.clip(ph, *NORSOK_RANGES["pH"]))), np.array([*_CONSTANTS])
    for (knot, constant), by_ph in zip(_CONSTANTS.items(), factors, strict=True):
        at_knot = (
            constant * by_ph * co2 ** (0.62 if knot >= 20 else 0.36) * (flow if knot >= 15 else 1)
        )
        rate = rate + at_knot * np.interp(celsius, knots, (knots == knot) * 1.0)
    return rate
