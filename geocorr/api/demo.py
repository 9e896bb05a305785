"""The synthetic example project."""

import os
from importlib.resources import files
from pathlib import Path

from geocorr.errors import OutputError


def copy_demo(folder: str | os.PathLike[str] = "geocorr-demo") -> Path:
    """Copy the example project into a folder, and return the path of its project file.

    A file that is there already and differs is never replaced.
    """
    folder = Path(folder)
    items = [item for item in files("geocorr.layers").iterdir() if item.is_file()]
    contents = {folder / i.name: i.read_bytes() for i in items if not i.name.endswith(".py")}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise OutputError(
                    f"{path} differs from the example's, and is left as it is. Run your copy with "
                    f"`geocorr run {folder / 'project.toml'}`, or choose another folder with -o."
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if not path.exists():
                partial = path.with_name(f".{path.name}.part")
                partial.write_bytes(content)
                partial.replace(path)
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another with -o."
        ) from None
    return folder / "project.toml"
