import numpy as np
import pytest

from geocorr import ProjectError
from geocorr._core.notes import Notes
from geocorr.screening import internal
from geocorr.screening.steps.modelled_loss import condition_by_models
from geocorr.screening.steps.uninspected import uninspected_line

from small_survey import said, small_survey

SOILS = {"Clay loam": (0, 1000), "Sharkey": (1000, 2000)}
# CO2 at 1 bar, which at 40 C has a fugacity of 0.969 bar.
WET = {"pressure": "10 bar", "co2": "10 %", "temperature": "40 C"}
FUGACITY = 10 ** (10 * (0.0031 - 1.4 / 313.15))


def modelled(operation=None, soils=SOILS, **screening):
    survey = small_survey(
        soils=soils,
        pipeline={"installed": 2004},
        operation=operation or {},
        screening={"year": 2020} | screening,
        forecast={"years": 9},
    )
    notes = Notes()
    return condition_by_models(survey, uninspected_line(survey), notes), notes


def test_the_usual_pit_law_follows_each_soils_name():
    condition, notes = modelled()
    expected = np.array([0.3388, 0.3288]) * 16**0.5634
    assert condition.columns["external_loss_mm"] == pytest.approx(expected)
    assert np.isnan(condition.columns["internal_loss_mm"]).all()
    assert condition.basis == ["pit law for clay loam", "pit law for all soils"]
    assert condition.flaws_per_km.tolist() == [[[1, 1]] * 26]
    assert (condition.burst_cov, list(condition.widths_mm)) == (0.4, [np.inf])
    assert "show no texture" in said(notes, "assumption")
    assert "Internal corrosion is left out" in said(notes, "warning")


def test_the_users_textures_and_law_go_first():
    settings = {"textures": {"Sharkey": "clay"}, "pit_k": {"clay": 0.5}, "pit_power": 0.5}
    soils = SOILS | {"Clay": (1500, 2000)}
    condition, notes = modelled({"co2": 0}, soils, **settings)
    assert condition.loss_mm[0, 25] == pytest.approx([5 * 0.3388, 2.5, 2.5])
    assert "show no texture" not in said(notes, "assumption")
    assert said(notes, "warning") == ""


@pytest.mark.parametrize(("soils", "fix"), [(SOILS, 'mean "Sharkey"'), (None, "Add a [soil]")])
def test_a_texture_for_no_soil_is_pointed_out(soils, fix):
    _, notes = modelled(soils=soils, textures={"Sharky": "clay"})
    assert fix in said(notes, "warning")


def test_de_waards_rate_less_inhibition_adds_to_the_pit():
    condition, notes = modelled(WET | {"inhibition": 0.9})
    rate = 0.1 * 10 ** (5.8 - 1710 / 313.15) * FUGACITY**0.67
    assert condition.columns["internal_loss_mm"] == pytest.approx([16 * rate] * 2)
    assert condition.loss_mm[0, 25, 1] == pytest.approx(25 * rate + 0.3288 * 25**0.5634)
    assert condition.basis[0] == "pit law for clay loam and de Waard"
    assert "90% inhibition" in said(notes, "assumption")


def test_a_segment_takes_its_worst_place_even_between_its_ends():
    condition, _ = modelled(WET | {"temperature": ["120 C", "-40 C"]})
    celsius = np.arange(120, 39, -10.0)
    rates = internal.de_waard(celsius, internal.fugacity(0.1, 10, celsius))
    assert 0 < rates.argmax() < 8
    assert condition.columns["internal_loss_mm"] == pytest.approx(16 * rates[[rates.argmax(), -1]])


@pytest.mark.parametrize(("shear", "ratio"), [(None, 1), ("0.000038 MPa", 2)])
def test_with_a_ph_norsok_is_used_at_the_lowest(shear, ratio):
    condition, notes = modelled(WET | {"ph": [6, 4], "shear": shear})
    flow = ratio ** (0.146 + 0.0324 * np.log10(FUGACITY))
    rate = 8.927 * FUGACITY**0.62 * (2.0676 - 0.2309 * 4) * flow
    assert condition.columns["internal_loss_mm"] == pytest.approx([16 * rate] * 2)
    assert condition.basis[1] == "pit law for all soils and NORSOK M-506"
    assert f"pH 4 and a wall shear stress of {19 * ratio} Pa" in said(notes, "assumption")
    assert said(notes, "warning") == ""


@pytest.mark.parametrize("ends", [["2 C", "40 C"], ["40 C", "160 C"]])
def test_leaving_norsoks_range_anywhere_is_pointed_out(ends):
    _, notes = modelled(WET | {"ph": 5, "temperature": ends})
    assert said(notes, "warning") == (
        "The temperature leaves the range of NORSOK M-506, which is 5 to 150."
    )


def test_a_named_model_is_used_and_needs_its_inputs():
    condition, _ = modelled(WET | {"ph": 5}, internal_model="de_waard")
    assert condition.basis[0].endswith("de Waard")
    with pytest.raises(ProjectError, match="also ph"):
        modelled(WET, internal_model="norsok")
    with pytest.raises(ProjectError, match="needs temperature"):
        modelled({"co2": "10 %"})
