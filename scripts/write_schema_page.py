"""Write docs/layers.md from the schema. A test fails while that page is out of date."""

from pathlib import Path

from geocorr.schema.layers import schema

PAGE = Path(__file__).parents[1] / "docs" / "layers.md"


def page() -> str:
    """Return the page."""
    lines = [
        "# Layers and columns",
        "",
        "Made by `scripts/write_schema_page.py`. A layer or column is there only where it applies.",
    ]
    for name, layer in schema().items():
        title = "segments_<method>" if name == "segments" else name
        lines += ["", f"## `{title}` ({layer.get('shape', 'table')})", "", f"{layer['about']}.", ""]
        lines += ["| Column | Type | Holds |", "|---|---|---|"]
        lines += [
            f"| `{column}` | {text.replace(': ', ' | ', 1)} |"
            for column, text in layer["columns"].items()
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
