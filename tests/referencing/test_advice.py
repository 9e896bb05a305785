"""Each offer for a broken or branched line gives the length that it promises."""

import re
from itertools import permutations

import geopandas as gpd
import pytest
from placed import Placed, drawn, offers

from geocorr import InputError

from helpers import geocorr_command, project_on_disk, real

MAIN = ["(0 0, 400 0)", "(400 0, 4500 0)", "(4500 0, 5000 0)"]
LATERALS = ["(400 0, 400 700)", "(4500 0, 4500 -850)"]  # each longer than the rest of the main line


def advice_for(line):
    with pytest.raises(InputError, match="not one route") as error:
        Placed(line)
    text = str(error.value)
    lengths = [float(n.replace(",", "")) for n in re.findall(r"That gives ([\d,]+) m", text)]
    assert len(lengths) == len(offers(text)) > 0
    return text, list(zip(offers(text), lengths, strict=True))


@pytest.mark.parametrize(
    "name",
    [
        "wasleys_adelaide_loop.geojson",
        "line_and_valves.geojson",
        "county_network.geojson",
        "yocona_river.shp",
        "cpdc_kh_pplines_twd97.shp",
    ],
)
def test_every_offer_on_a_real_file_keeps_its_promise(name):
    path = real(f"centrelines/{name}")
    for settings, length in advice_for(path)[1]:
        assert Placed(path, None, settings).route.length == pytest.approx(length, abs=0.5)
        assert float(settings.get("max_gap", "0 m").split()[0]) <= 500


@pytest.mark.parametrize("order", list(permutations(range(5)))[::17])
def test_advice_follows_the_main_line_past_its_laterals(order):
    line = drawn(*((MAIN + LATERALS)[number] for number in order))
    text, [(settings, length)] = advice_for(line)
    assert sorted([settings["start"], settings["end"]]) == [[0, 0], [5000, 0]]
    assert "gives 5,000 m, and leaves out 1,550 m" in text
    placed = Placed(line, None, settings)
    assert (placed.route.length, placed.doubts) == (pytest.approx(length), "")


def test_a_gap_ahead_is_bridged_but_not_one_to_a_lateral():
    line = drawn("(0 0, 3000 0)", "(3040 0, 5000 0)", "(2900 0, 2900 60)", "(5100 300, 5100 900)")
    _, [(settings, length)] = advice_for(line)
    assert (settings["max_gap"], settings["end"], length) == ("41 m", [5000, 0], 5000)


def test_a_gap_of_kilometres_is_never_bridged():
    text, [(settings, length)] = advice_for(drawn("(0 0, 3000 0)", "(5500 0, 7000 0)"))
    assert ("max_gap" not in settings, length) == (True, 3000)
    assert "leaves out 1,500 m" in text


def test_a_loop_is_pointed_out():
    line = drawn(
        "(0 0, 1000 0)",
        "(1000 0, 1000 400, 3000 400, 3000 0)",
        "(1000 0, 3000 0)",
        "(3000 0, 5000 0)",
    )
    text, [(settings, length)] = advice_for(line)
    assert length == 5000
    assert "two ways round" in text
    assert "two ways round" in Placed(line, None, settings).doubts


def test_a_max_gap_that_strings_laterals_together_is_doubted():
    line = drawn("(0 0, 5000 0)", "(400 0, 400 300)", "(4500 0, 4500 -250)")
    placed = Placed(line, None, {"max_gap": "600 m"})
    assert placed.route.length > 5500
    assert Placed(line, None, placed.offered).route.length == pytest.approx(5000)


def test_the_command_draws_the_pieces_and_replaces_only_its_own_file(tmp_path):
    path = project_on_disk(tmp_path)
    drawn(*MAIN, LATERALS[0], "(8000 0, 9000 0)").to_file(tmp_path / "line.gpkg")
    pieces = tmp_path / "results" / "centreline_pieces.geojson"
    for command in ("check", "run"):
        assert str(pieces) in geocorr_command(command, path).stderr
    found = gpd.read_file(pieces)
    assert sorted(zip(found["kind"], found["length_m"], strict=True)) == [
        ("fork", 0), ("gap", 3000), ("piece", 700), ("piece", 1000), ("piece", 5000),
    ]  # fmt: skip
    pieces.write_text("mine")
    assert "not one route" in geocorr_command("run", path).stderr
    assert pieces.read_text() == "mine"


@pytest.mark.parametrize("other", ["(10 0, 10 300)", "(-11 0, -11 700)"])
def test_a_lateral_or_another_pipe_beside_an_end_is_not_joined_in_silence(other):
    line = drawn("(0 0, 5000 0)", other)
    placed = Placed(line)
    assert placed.route.length > 5200
    assert Placed(line, None, placed.offered).route.length == pytest.approx(5000, abs=10.1)


def test_a_gap_at_a_tee_does_not_turn_the_main_line_down_the_lateral():
    _, [(settings, length)] = advice_for(
        drawn("(0 0, 3000 0)", "(3000 0, 3000 400)", "(3030 0, 5000 0)")
    )
    assert (settings["max_gap"], length) == ("31 m", 5000)


def test_a_short_first_part_that_is_drawn_backwards_is_doubted():
    line = drawn("(50 0, 0 0)", "(50 0, 2000 0)", "(2000 0, 5000 0)")
    assert Placed(line).offered == {"reverse": True}
