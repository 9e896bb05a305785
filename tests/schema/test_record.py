import pandas as pd

from geocorr.schema.record import notes_by_level, settings_of


def test_dotted_keys_become_nested_tables():
    record = {"soil.field": '"kind"', "soil.join.key": "3", "soil_other.field": "1"}
    layers = {"provenance": pd.DataFrame(record.items(), columns=["key", "value"])}
    assert settings_of(layers, "soil") == {"field": "kind", "join": {"key": 3}}


def test_findings_come_in_the_order_segments_risk_growth():
    levels = ["growth", "warning", "risk", "assumption", "finding"]
    layers = {"notes": pd.DataFrame({"level": levels, "text": list("abcde")})}
    assert notes_by_level(layers) == {
        "findings": ["e", "c", "a"],
        "warnings": ["b"],
        "assumptions": ["d"],
    }
