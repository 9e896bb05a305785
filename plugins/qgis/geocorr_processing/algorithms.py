"""The three tools: check a line's files, assess the line, and open a result."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProject,
)

from . import command
from .opening import Released, is_open, open_result
from .project_file import Dialog, line_parameters

Values = dict[str, Any]


class _Tool(QgsProcessingAlgorithm):
    """A tool whose docstring is its help."""

    key = ""
    title = ""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return " ".join(str(self.__doc__).split())

    def createInstance(self) -> _Tool:
        return type(self)()


class _LineTool(_Tool):
    """A tool that writes a project file from its dialog, and then runs a command on it."""

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        for parameter in line_parameters():
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder to write into"))
        self.addOutput(QgsProcessingOutputFile("PROJECT_FILE", "The project file"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the dialog. Layers may be touched only here, on QGIS's main thread."""
        command.find_command()
        dialog = Dialog(self, parameters, context)
        self.folder = Path(dialog.text("OUTPUT")).absolute()
        self.project_file = dialog.project_file(self.folder, feedback).absolute()
        return True

    def outputs(self) -> Values:
        """Return what every such tool gives."""
        return {"OUTPUT": str(self.folder), "PROJECT_FILE": str(self.project_file)}


class CheckFiles(_LineTool):
    """Shows in the log how every file, column and unit is read, and assesses nothing.

    Each doubt comes with the lines that settle it.
    """

    key = "check"
    title = "Check a line's files"

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        return self.outputs() if command.run(["check", str(self.project_file)], feedback) else {}


class AssessLine(_LineTool):
    """Finds the stretches that are most likely to fail, and plans the digs.

    The folder gets the project file, and the results in a folder of their own. Read the doubts in
    the log before you dig.
    """

    key = "assess"
    title = "Assess a line"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        super().initAlgorithm()
        self.addParameter(QgsProcessingParameterBoolean("OPEN", "Open the result", True))
        self.addOutput(QgsProcessingOutputFile("RESULT", "The GeoPackage"))
        self.addOutput(QgsProcessingOutputFile("REPORT", "The report"))

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        super().prepareAlgorithm(parameters, context, feedback)
        self.result = self.folder / "results" / "result.gpkg"
        self.opens = self.parameterAsBoolean(parameters, "OPEN", context)
        self.released = Released(self.result, _project_of(context))
        return True

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        results = self.result.parent
        try:
            has_run = command.run(["run", str(self.project_file), "-o", str(results)], feedback)
        finally:
            self.released.done.emit()
        if not has_run:
            return {}
        return self.outputs() | {"RESULT": str(self.result), "REPORT": str(results / "report.html")}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        project = _project_of(context)
        if is_open(self.result, project):
            feedback.pushInfo("The layers that were open now show the new result.")
        elif self.opens and not feedback.isCanceled():
            open_result(self.result, project)
        return {}


class OpenResult(_Tool):
    """Adds the layers of a result to this project, in groups and with their styles."""

    key = "open"
    title = "Open a result"

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.FlagNoThreading

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.addParameter(QgsProcessingParameterFile("RESULT", "result.gpkg", extension="gpkg"))
        self.addOutput(QgsProcessingOutputNumber("N_LAYERS", "Layers added"))

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        result = Path(self.parameterAsFile(parameters, "RESULT", context)).absolute()
        return {"N_LAYERS": open_result(result, _project_of(context))}


def _project_of(context: QgsProcessingContext) -> QgsProject:
    return QgsProject.instance() if context.project() is None else context.project()
