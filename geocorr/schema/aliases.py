"""Names of layers and columns for people to read."""

_UNITS = {
    "_mm_yr": "mm a year", "_per_km": "per km", "_pct": "%", "_mpa": "MPa", "_deg": "degrees",
    "_mm": "mm", "_m": "m",
}  # fmt: skip
_WORDS = {
    "pf": "Pf", "id": "ID", "hca": "HCA", "erf": "ERF", "maop": "MAOP", "smys": "SMYS",
    "smts": "SMTS", "pir": "PIR", "sd": "SD", "n": "number of", "max": "greatest", "us": "US",
}  # fmt: skip


def alias(name: str) -> str:
    """Spell out a layer's or a column's name, with its unit.

    >>> [alias(name) for name in ("max_depth_pct", "pf_per_km", "n_defects", "hca_ranges")]
    ['Greatest depth, %', 'Pf per km', 'Number of defects', 'HCA ranges']
    """
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    words = " ".join(_WORDS.get(word, word) for word in name.removesuffix(ending).split("_"))
    unit = "" if not ending else f"{' ' if 'per' in ending else ', '}{_UNITS[ending]}"
    return words[:1].upper() + words[1:] + unit
