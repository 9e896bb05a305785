"""The synthetic example project."""

import os
from importlib.resources import files
from pathlib import Path

from geocorr.errors import OutputError


def copy_demo(folder: str | os.PathLike[str] = "geocorr-demo") -> Path:
    """Copy the example project into a folder, and return the path of its project file.

    A file that is there already and differs is never replaced.

    Parameters
    ----------
    folder
        Made if it does not exist.

    Returns
    -------
    pathlib.Path
        The project file, for `assess`. Beside it is ``uninspected.toml``, for `screen`.

    Examples
    --------
    >>> import geocorr, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     project = geocorr.load_project(geocorr.copy_demo(folder))
    >>> [run.path.name for run in project.runs]
    ['run_2019.csv', 'run_2021.csv', 'run_2023.csv']
    """
    folder = Path(folder)
    contents = {folder / name: content for name, content in _example_files().items()}
    try:
        _refuse_changed_files(contents, folder)
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if not path.exists():
                _write_whole(path, content)
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another with -o."
        ) from None
    return folder / "project.toml"


def _example_files() -> dict[str, bytes]:
    return {
        item.name: item.read_bytes()
        for item in files("geocorr.layers").iterdir()
        if item.is_file() and not item.name.endswith(".py")
    }


def _refuse_changed_files(contents: dict[Path, bytes], folder: Path) -> None:
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise OutputError(
                f"{path} differs from the example's, and is left as it is. Run your copy with "
                f"`geocorr run {folder / 'project.toml'}`, or choose another folder with -o."
            )


def _write_whole(path: Path, content: bytes) -> None:
    """Write a file in one move, as half of one would later be taken for the user's own edit."""
    partial = path.with_name(f".{path.name}.part")
    partial.write_bytes(content)
    partial.replace(path)
