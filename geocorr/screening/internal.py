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
    kelvin = celsius + 273.15
    coefficient = 10 ** (np.minimum(pressure, 250) * (0.0031 - 1.4 / kelvin))
    return co2_share * pressure * coefficient


def de_waard(celsius: Floats, co2: Floats) -> Floats:
    """Return the rate of de Waard, Lotz and Milliams (1991), with their scale factor.

    >>> de_waard(np.array([40.0, 60.0]), np.array([1.0, 2.0])).round(3)
    array([2.185, 7.394])
    """
    kelvin = celsius + 273.15
    log_co2 = np.log10(co2)
    log_rate = 5.8 - 1710 / kelvin + 0.67 * log_co2
    log_scale_factor = np.minimum(2400 / kelvin - 0.6 * log_co2 - 6.7, 0)
    return 10 ** (log_rate + log_scale_factor)


def _ph_factor(celsius: int, ph: float) -> float:
    """Return NORSOK M-506's function of pH, for one of its tabulated temperatures."""
    match celsius:
        case 5 | 15 | 20 | 40 if ph < 4.6:
            return 2.0676 - 0.2309 * ph
        case 5:
            return 4.342 - 1.051 * ph + 0.0708 * ph**2
        case 15:
            return 4.986 - 1.191 * ph + 0.0708 * ph**2
        case 20 | 40:
            return 5.1885 - 1.2353 * ph + 0.0708 * ph**2
        case 60 if ph < 4.6:
            return 1.836 - 0.1818 * ph
        case 60:
            return 15.444 - 6.1291 * ph + 0.8204 * ph**2 - 0.0371 * ph**3
        case 80 if ph < 4.6:
            return 2.6727 - 0.3636 * ph
        case 80:
            return 331.68 * np.exp(-1.2618 * ph)
        case 90 if ph < 4.57:
            return 3.1355 - 0.4673 * ph
        case 90 if ph < 5.62:
            return 21254 * np.exp(-2.1811 * ph)
        case 90:
            return 0.4014 - 0.0538 * ph
        case 120 if ph < 4.3:
            return 1.5375 - 0.125 * ph
        case 120 if ph < 5:
            return 5.9757 - 1.157 * ph
        case 120:
            return 0.546125 - 0.071225 * ph
        case 150 if ph < 3.8:
            return 1.0
        case 150 if ph < 5:
            return 17.634 - 7.0945 * ph + 0.715 * ph**2
        case _:
            return 0.037


def norsok(celsius: Floats, co2: Floats, ph: float, shear: float) -> Floats:
    """Return the rate of NORSOK M-506, for a wall shear stress in Pa.

    Temperature and pH are held within the model's range.

    >>> norsok(np.array([40.0]), np.array([1.0]), 5, 19).round(3)
    array([6.981])
    """
    ph = float(np.clip(ph, *NORSOK_RANGES["pH"]))
    flow_factor = (shear / 19) ** (0.146 + 0.0324 * np.log10(co2))
    temperatures = np.array(list(_CONSTANTS))
    rate = np.zeros(np.shape(celsius))
    # The rate is linear between tabulated temperatures, so each adds its weighted share.
    for tabulated, constant in _CONSTANTS.items():
        co2_factor = co2 ** (0.62 if tabulated >= 20 else 0.36)
        tabulated_rate = constant * _ph_factor(tabulated, ph) * co2_factor
        if tabulated >= 15:
            tabulated_rate = tabulated_rate * flow_factor
        weight = np.interp(celsius, temperatures, np.where(temperatures == tabulated, 1.0, 0.0))
        rate = rate + tabulated_rate * weight
    return rate
