"""Pack the plugin for QGIS's "Install from ZIP": ``python plugins/qgis/build.py [FOLDER]``."""

import sys
import zipfile
from pathlib import Path

SOURCE = Path(__file__).with_name("geocorr_processing")
LICENSE = Path(__file__).parents[2] / "LICENSE"


def build(folder: Path) -> Path:
    """Write the zip file into a folder, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{SOURCE.name}.zip"
    files = [*sorted(SOURCE.glob("*.py")), SOURCE / "metadata.txt", LICENSE]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"{SOURCE.name}/{file.name}")
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1] if len(sys.argv) > 1 else "dist")))
