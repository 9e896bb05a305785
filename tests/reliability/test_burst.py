import numpy as np
import pandas as pd
import pytest

from geocorr.reliability.burst import MODELS, MODIFIED_B31G_2012
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.formulas import rupture_pressure

from helpers import flaws, real

PSI = 0.006894757
ABC = flaws([0.2, 0.5, 0.75], [20, 100, 300], [20, 50, 100])
REFERENCE = {
    "b31g": [18.087, 14.208, 4.578],
    "modified_b31g": [19.595, 14.276, 8.260],
    "cps": [21.428, 14.990, 6.527],
    "cup": [20.289, 14.480, 6.921],
    "dnv": [22.554, 16.235, 6.947],
    "netto": [17.851, 14.499, 6.991],
    "zhu": [22.315, 16.784, 6.406],
    "ma": [21.138, 14.817, 6.452],
    "pcorrc": [20.683, 15.557, 5.937],
    "chen": [21.362, 14.463, 5.445],
    "choi": [17.754, 13.750, 6.294],
    "mustaffa_eq13": [20.752, 19.600, 19.090],
}


@pytest.mark.parametrize("name", MODELS)
def test_reference_table(name):
    assert MODELS[name](ABC) == pytest.approx(REFERENCE[name], rel=2e-4)


def test_rupture_pressure():
    assert rupture_pressure(ABC) == pytest.approx([17.800, 8.971, 3.839], rel=2e-4)


def test_dnv_against_a_published_value():
    flaw = flaws(13.4 / 19.1, 203.2, diameter=812.8, wall=19.1, smts=530.9)
    assert MODELS["dnv"](flaw) / 1.05 == pytest.approx(15.86626)


def test_flow_stress_of_2012():
    assert MODIFIED_B31G_2012(ABC) / MODELS["modified_b31g"](ABC) == pytest.approx(1.1 * 358 / 427)


def test_worked_examples_of_b31g_1991():
    rows = pd.read_csv(real("reference/b31g_1991_examples.csv"))
    flaw = Flaws.of(
        depth=rows["depth"] / rows["wth"], length=rows["l"], width=1, diameter=rows["d"],
        wall=rows["wth"], smys=rows["smys"], smts=1, maop=1,
    )  # fmt: skip
    design = np.round(2 * rows["smys"] * rows["wth"] * rows["def"] / rows["d"])
    safe = np.minimum(MODELS["b31g"](flaw) * rows["def"], design)
    assert np.abs(safe - rows["safe_pressure"]).max() <= 1


@pytest.mark.parametrize(("name", "column"), [("b31g", "B31G"), ("modified_b31g", "Mod B31G")])
def test_vendor_columns_of_2015(name, column):
    rows = pd.read_excel(real("real/ILIDataV2.xlsx"), "2015", engine="calamine")
    rows = rows.dropna(subset=f"{column} Pburst [PSI]")
    flaw = flaws(
        rows["Depth [%]"] / 100, rows["Length [in]"] * 25.4, diameter=609.6,
        wall=rows["Wt [in]"] * 25.4, smys=rows["SMYS [PSI]"] * PSI,
    )  # fmt: skip
    assert len(rows) > 500
    np.testing.assert_allclose(MODELS[name](flaw) / PSI, rows[f"{column} Pburst [PSI]"], rtol=2e-3)


@pytest.mark.parametrize("name", MODELS)
def test_extreme_sizes_give_a_finite_pressure(name):
    depth, length, width = (
        a.ravel() for a in np.meshgrid([0, 0.5, 1, 1.2], [0, 50, 1e6], [0, 1e4])
    )
    burst = MODELS[name](flaws(depth, length, width))
    assert np.all(np.isfinite(burst) & (burst >= 0))


def test_range_of_validity():
    flaw = flaws([0.05, 0.1, 0.8, 0.81, 0.5], [50, 50, 50, 50, 420])
    assert list(MODELS["netto"].in_range(flaw)) == [False, True, True, False, False]
