"""The project file as validated, frozen models. Values are in m, mm and MPa."""

from geocorr.project.loading import load_project
from geocorr.project.model import Project

__all__ = ["Project", "load_project"]
