"""Burst pressure of corroded pipe, in MPa, for flaws whose depth lies in [0, 1).

A formula's docstring is what `geocorr explain` prints, in these symbols: D diameter, t wall,
x depth over wall, L length, w width, Sy and Su yield and tensile strength.
"""

import numpy as np

from geocorr._core.arrays import Floats
from geocorr.reliability.flaws import Flaws

FLOW_MARGIN = 69.0  # MPa; 10 ksi


def _z(f: Flaws) -> Floats:
    return f.length**2 / (f.diameter * f.wall)


def _v(f: Flaws) -> Floats:
    return np.minimum(f.width / (np.pi * f.diameter), 1.0)


def _barlow(f: Flaws, stress: Floats) -> Floats:
    return f.wall * (2 * stress / f.diameter)


def _ratio(area: Floats, folias_factor: Floats) -> Floats:
    return (1 - area) / (1 - area / folias_factor)


def hardening(f: Flaws) -> Floats:
    """n = -0.0319 + sqrt(0.0856 Su/Sy - 0.0846)"""
    return np.maximum(np.sqrt(np.maximum(0.0856 * f.smts / f.smys - 0.0846, 0.0)) - 0.0319, 1e-3)


def _instability(f: Flaws) -> Floats:
    return 2 / 3 ** ((hardening(f) + 1) / 2) * _barlow(f, f.smts)


def _pcorrc_ratio(f: Flaws) -> Floats:
    ligament = np.sqrt(f.diameter / 2 * f.wall * (1 - f.depth))
    return 1 - f.depth * (1 - np.exp(-0.157 * f.length / ligament))


def folias(f: Flaws) -> Floats:
    """M = sqrt(1 + 0.6275 z - 0.003375 z^2), or 3.3 + 0.032 z above z = 50"""
    return bulging(_z(f))


def bulging(z: Floats) -> Floats:
    """Return the Folias factor M for values of L^2 / (D t)."""
    short = np.minimum(z, 50.0)  # the radicand turns negative on long defects
    return np.where(z <= 50, np.sqrt(1 + short * (0.6275 - 0.003375 * short)), 3.3 + 0.032 * z)


def rupture_pressure(f: Flaws) -> Floats:
    """P = (2t/D) 0.9 Su / M, at which a through-wall defect of this length runs"""
    return _barlow(f, 0.9 * f.smts) / folias(f)


def b31g(f: Flaws) -> Floats:
    """P = (2t/D) 1.1 Sy (1 - 2x/3) / (1 - 2x/3 / sqrt(1 + 0.8 z))
    P = (2t/D) 1.1 Sy (1 - x) above z = 20
    """
    z = _z(f)
    parabolic = _ratio(2 / 3 * f.depth, np.sqrt(1 + 0.8 * z))
    return _barlow(f, 1.1 * f.smys) * np.where(z <= 20, parabolic, 1 - f.depth)


def modified_b31g(f: Flaws) -> Floats:
    """P = (2t/D) (Sy + 69) (1 - 0.85 x) / (1 - 0.85 x / M)"""
    return _barlow(f, f.smys + FLOW_MARGIN) * _ratio(0.85 * f.depth, folias(f))


def modified_b31g_2012(f: Flaws) -> Floats:
    """P = (2t/D) 1.1 Sy (1 - 0.85 x) / (1 - 0.85 x / M)"""
    return _barlow(f, 1.1 * f.smys) * _ratio(0.85 * f.depth, folias(f))


def cps(f: Flaws) -> Floats:
    """P = Plg + g (Ppp - Plg), with Plg at most Ppp
    Ppp = 0.9 * 2 Su t / (sqrt(3)^(n+1) (D/2 - t))
    Plg = 2 Su exp(n) t (1 - x) exp(-sqrt(3/4) n) / ((D - 2t) sqrt(3/4))
    g = (4/pi) atan(exp(-L / (2 sqrt(D t (1 - x)))))
    """
    n = hardening(f)
    root = np.sqrt(0.75)
    ligament = f.wall * (1 - f.depth)
    bore = f.diameter - 2 * f.wall
    plain = 3.6 * f.smts / 3 ** ((n + 1) / 2) * f.wall / bore
    groove = np.minimum(2 * f.smts * np.exp(n * (1 - root)) / root * ligament / bore, plain)
    g = 4 / np.pi * np.arctan(np.exp(-f.length / (2 * np.sqrt(f.diameter * ligament))))
    return groove + g * (plain - groove)


def cup(f: Flaws) -> Floats:
    """P = (2t/D) Su [1 - x (1 - G (1 - x)^0.2504)]
    G = 0.1075 (1 - v^2)^6 + 0.8925 exp(-0.4103 sqrt(z))
    """
    g = 0.1075 * (1 - _v(f) ** 2) ** 6 + 0.8925 * np.exp(-0.4103 * np.sqrt(_z(f)))
    return _barlow(f, f.smts) * (1 - f.depth * (1 - g * (1 - f.depth) ** 0.2504))


def dnv(f: Flaws) -> Floats:
    """P = 1.05 (2t Su / (D - t)) (1 - x) / (1 - x / sqrt(1 + 0.31 z))"""
    intact = 2.1 * f.smts * f.wall / (f.diameter - f.wall)
    return intact * _ratio(f.depth, np.sqrt(1 + 0.31 * _z(f)))


def netto(f: Flaws) -> Floats:
    """P = (2t/D) 1.1 Sy [1 - 0.9435 x^1.6 (L/D)^0.4]"""
    return _barlow(f, 1.1 * f.smys) * (1 - 0.9435 * f.depth**1.6 * (f.length / f.diameter) ** 0.4)


def zhu(f: Flaws) -> Floats:
    """P = (4 / 3^((n+1)/2)) (t/D) Su [1 - x (1 - exp(-0.157 L / sqrt(D t (1 - x) / 2)))]"""
    return _instability(f) * _pcorrc_ratio(f)


def ma(f: Flaws) -> Floats:
    """P = (4 / 3^((n+1)/2)) (t/D) Su [1 - x (1 - 0.7501 exp(-0.4174 sqrt(z)) (1 - x)^-0.1151)]"""
    # The last factor has a pole at the full wall, where it would make a hole stronger than pipe.
    held = 0.7501 * np.exp(-0.4174 * np.sqrt(_z(f))) * np.maximum(1 - f.depth, 0.1) ** -0.1151
    return _instability(f) * (1 - f.depth * (1 - held))


def pcorrc(f: Flaws) -> Floats:
    """P = (2t/D) Su [1 - x (1 - exp(-0.157 L / sqrt(D t (1 - x) / 2)))]"""
    return _barlow(f, f.smts) * _pcorrc_ratio(f)


def chen(f: Flaws) -> Floats:
    """P = (2t Su / (D - t)) C, with C a regression on x, sqrt(z) and v, held at 1 or less
    Its four branches meet at sqrt(z) = 5 and v = 0.3.
    """
    x = f.depth
    v = _v(f)
    lam = np.sqrt(_z(f))
    narrow = (13.195 * x - 4.016) * v**2 + (1.583 - 5.337 * x) * v + 0.975 + 0.00872 * x
    narrow = narrow * np.where(
        lam <= 5,
        (0.000194 + x * (0.0135 + 0.0221 * x)) * lam**2
        + (0.00482 - x * (0.202 + 0.169 * x)) * lam
        + (1.0604 + x * (0.194 * x - 0.253)),
        (0.000238 - 0.0105 * x) * lam + (1.108 - 0.974 * x),
    )
    wide = np.where(
        lam <= 5,
        (x * (0.0308 - 0.00382 * x) - 0.00239) * lam**2
        + (0.0314 + x * (0.101 * x - 0.381)) * lam
        + (0.993 + x * (0.185 - 0.579 * x)),
        (-0.000586 - 0.00771 * x) * lam + (1.129 - 1.0808 * x),
    )
    share = np.minimum(np.where(v <= 0.3, narrow, wide), 1.0)
    return 2 * f.smts * f.wall / (f.diameter - f.wall) * share


def choi(f: Flaws) -> Floats:
    """P = 0.9 (2t/D) Su (C0 + C1 s + C2 s^2), with s = sqrt(2 z) and each C a quadratic in x
    P = (2t/D) Su (1.1101 - 0.9847 x + (0.0071 x - 0.0126) s) from s = 6
    """
    x = f.depth
    s = np.sqrt(2 * _z(f))
    c0 = 1 + x * (0.06 * x - 0.1035)
    c1 = x * (0.4548 - 0.6913 * x) - 0.1447
    c2 = 0.0292 + x * (0.1163 * x - 0.1053)  # Amaya-Gómez et al. misprint this as 0.1035
    long = 1.1101 - 0.9847 * x + (0.0071 * x - 0.0126) * s
    return _barlow(f, f.smts) * np.where(s < 6, 0.9 * (c0 + s * (c1 + c2 * s)), long)


def mustaffa_eq13(f: Flaws) -> Floats:
    """P = Su (t/D)^0.8442 x^-0.0545 (L/w)^-0.0104"""
    shape = np.maximum(f.length, 1.0) / np.maximum(f.width, 1.0)
    return (
        f.smts
        * (f.wall / f.diameter) ** 0.8442
        * np.maximum(f.depth, 0.01) ** -0.0545
        * shape**-0.0104
    )
