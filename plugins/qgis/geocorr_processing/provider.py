"""The plugin, and the provider that it adds to the Processing toolbox."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithms import AssessLine, CheckFiles, OpenResult
from .command import SETTING


class Provider(QgsProcessingProvider):
    """The three tools, and the setting that says where the command is."""

    def id(self) -> str:
        return "geocorr"

    def name(self) -> str:
        return "geocorr"

    def load(self) -> bool:
        about = "The geocorr command, if it is not on the path"
        ProcessingConfig.addSetting(
            Setting(self.name(), SETTING, about, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (CheckFiles(), AssessLine(), OpenResult()):
            self.addAlgorithm(algorithm)


class Plugin:
    """What QGIS and ``qgis_process`` start and stop."""

    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
