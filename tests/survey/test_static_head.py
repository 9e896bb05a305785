import numpy as np
import pytest
from placed import Placed, drawn

import geocorr
from geocorr.reliability.probability import failure_probabilities

from helpers import defects, flaws, limit_state
from small_plan import on_x60

DOWNHILL = drawn("Z (0 0 500, 2000 0 100)")
SLOPE = 400 / np.hypot(2000, 400)
OIL = {"product": "liquid", "maop": "6 MPa", "density": "850 kg/m3"}
PER_M = 850 * 9.81 / 1e6


def pressures(line=DOWNHILL, listing=None, **pipeline):
    listing = defects([0, 1000]) if listing is None else listing
    pipeline = {key: value for key, value in (OIL | pipeline).items() if value}
    found = Placed(line, listing, pipeline=pipeline)
    return list(found.survey.run.defects["pressure_mpa"]), found


def test_head_is_added_below_the_reference_and_taken_off_above_it():
    found, placed = pressures(maop_at="400 m")
    assert found == pytest.approx(6 + PER_M * SLOPE * np.array([-400, 600]))
    assert not placed.doubts


@pytest.mark.parametrize("density", ["0.85 g/cm3", "53.06 lb/ft3", "850 kg/m³"])
def test_units_of_density(density):
    found, _ = pressures(maop_at="0 m", density=density)
    assert found[1] == pytest.approx(6 + PER_M * SLOPE * 1000, rel=1e-4)


def test_a_flat_line_takes_the_listings_elevations():
    listing = defects([0, 1000], **{"Elevation [ft]": [1000, 0]})
    assert pressures(None, listing, maop_at="0 m")[0] == pytest.approx([6, 6 + PER_M * 304.8])


def test_with_no_reference_the_highest_point_is_taken_and_doubted():
    found, placed = pressures(drawn("Z (0 0 100, 2000 0 500)"))
    assert found[0] == pytest.approx(6 + PER_M * 400)
    assert placed.offered == {"maop_at": "0 m"}


def test_a_sections_own_maop_holds_at_its_own_place():
    sections = [{"from": "900 m", "to": "1500 m", "maop": "8 MPa"}]
    assert pressures(maop_at="0 m", section=sections)[0] == pytest.approx(
        [6, 8 + PER_M * SLOPE * 100]
    )


def test_relief_with_no_density_is_a_doubt_and_a_few_metres_are_not():
    found, placed = pressures(density=None)
    assert found == [6, 6]
    assert placed.offered == {"density": "850 kg/m3", "maop_at": "0 m"}
    assert not pressures(drawn("Z (0 0 105, 2000 0 100)"), density=None)[1].doubts


@pytest.mark.parametrize("listing", [None, defects([900, 1000], elevation_m=[50, 20])])
def test_a_density_with_no_height_at_the_reference_is_a_doubt(listing):
    assert "What are the heights" in pressures(None, listing, maop_at="0 m")[1].doubts


@pytest.mark.parametrize(
    ("pipeline", "message"),
    [
        ({"maop_at": "9 km"}, "off the line"),
        ({"product": "gas"}, 'product = "liquid"'),
        ({"density": 850}, "needs a unit"),
        ({"density": "0.85 kg/m3"}, "outside the limits"),
    ],
)
def test_settings_that_cannot_be_right(pipeline, message):
    with pytest.raises(geocorr.ProjectError, match=message):
        pressures(**pipeline)


def test_a_defect_in_a_valley_is_immediate():
    result = on_x60(defects([1950], 45, 400), DOWNHILL, OIL | {"maop_at": "0 m"})
    (defect,) = result.defects.itertuples()
    assert defect.burst_mpa / defect.pressure_mpa == pytest.approx(0.94, abs=0.006)
    assert (defect.pf, defect.response) == (pytest.approx(0.63, abs=0.02), "immediate")


def test_many_pressures_give_the_pf_that_each_gives_alone():
    flaw = flaws(0.4, 100, maop=np.linspace(11, 13, 12))
    state = limit_state("typical")
    alone = [failure_probabilities(state, flaw[[n]])[0, 0] for n in (1, 5, 10)]
    assert failure_probabilities(state, flaw)[0, [1, 5, 10]] == pytest.approx(alone, rel=0.02)
