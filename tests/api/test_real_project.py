import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from helpers import GEOD, real

PSI = 0.006894757


def test_counts(real_result):
    defects = real_result.defects
    assert len(defects) == 2636
    assert (defects["kind"] == "corrosion").sum() == 2624
    # Of the 62 that start under a sleeve or wrap, 6 reach past its end.
    assert defects["repaired"].sum() == 56
    assert (defects["pf"][defects["repaired"]] == 0).all()
    assert defects["repaired"][defects["erf"] > 1].value_counts().to_dict() == {False: 14, True: 3}


def test_burst_pressures_match_the_vendor(real_result):
    sheet = pd.read_excel(real("real/ILIDataV2.xlsx"), "2022", engine="calamine")
    vendor = sheet.filter(regex="^Mod B31G Pburst").iloc[real_result.defects["source_row"] - 2, 0]
    np.testing.assert_allclose(real_result.defects["burst_mpa"] / PSI, vendor, rtol=0.01)


def test_positions_match_a_geodesic_walk(real_result):
    lon, lat = shapely.get_coordinates(gpd.read_file(real("real/centreline.geojson")).geometry).T
    azimuth, _, lengths = GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    starts, defects = np.r_[0, np.cumsum(lengths)], real_result.defects
    chainage = 13_500 + defects["odometer_m"].to_numpy()
    edge = np.searchsorted(starts, chainage) - 1
    x, y, _ = GEOD.fwd(lon[edge], lat[edge], azimuth[edge], chainage - starts[edge])
    assert GEOD.inv(x, y, defects.geometry.x, defects.geometry.y)[2].max() < 0.02


def test_soils_match_a_spatial_join(real_result):
    joined = real_result.defects.sjoin(
        gpd.read_file(real("real/soils.gpkg"))[["muname", "geometry"]]
    )
    assert len(joined) == 2636
    assert (joined["soil"] == joined["muname"]).all()


@pytest.mark.parametrize("method", ["soil", "static", "changepoint", "risk"])
def test_the_stretch_before_the_run_is_unknown(real_result, method):
    segments = real_result.segments(method)
    before = segments[segments["to_m"] <= 13_500]
    assert len(before)
    assert before[["pf", "pf_lower", "pf_upper", "pf_per_km", "rank"]].isna().all(axis=None)
    assert segments["pf"][segments["inspected_m"] > 0].notna().all()


def test_the_first_dig_is_the_one_condition_that_is_immediate_as_listed(real_result):
    first = real_result.layers["digs"].iloc[0]
    assert (first.basis, first.depth_pct, round(first.odometer_m)) == ("immediate", 64, 12_740)
    assert 600 < first.reduced_pressure_mpa / PSI <= 952


def test_the_tolerance_is_the_one_that_the_vendor_assessed_with(real_result):
    sheet = pd.read_excel(real("real/ILIDataV2.xlsx"), "2022", engine="calamine")
    rows = sheet.iloc[real_result.defects["source_row"] - 2]
    added = (
        rows.filter(like="Depth + Tolerance").iloc[:, 0] - real_result.defects["depth_pct"].array
    )
    np.testing.assert_allclose(real_result.defects["depth_tolerance_pct"], added.fillna(15))
    vendor = rows["Effective Area Pburst [PSI]"]
    np.testing.assert_allclose(real_result.defects["vendor_effective_mpa"] / PSI, vendor)
