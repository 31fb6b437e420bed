"""Getting the layers into the project, styled, also after Cancel."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot

from .styles import STYLES


class Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: str) -> None:
        super().__init__()
        self.output = output

    def postProcessLayer(
        self, layer: QgsMapLayer, _context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> None:
        STYLES[self.output](layer)


class _Loader(QObject):
    """It lives in the main thread, which alone may change the project."""

    saved = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.saved.connect(self.load)

    @pyqtSlot(str, str)
    def load(self, output: str, path: str) -> None:
        layer = QgsVectorLayer(path, f"{output.capitalize()} (best so far)", "ogr")
        STYLES[output](layer)
        QgsProject.instance().addMapLayer(layer)


_LOADER = _Loader()
# QGIS calls a styler after the algorithm is gone, and Python must not have freed it by then.
_STYLERS: list[Styler] = []


def style_when_loaded(output: str, destination: str, context: QgsProcessingContext) -> None:
    _STYLERS.append(Styler(output))
    context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_STYLERS[-1])


def load_after_cancel(
    output: str, layer: QgsVectorLayer, folder: Path, context: QgsProcessingContext
) -> None:
    """QGIS drops the results of a cancelled background task, so these go to the project by another way."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        return
    path, options = str(folder / f"{output.lower()}.gpkg"), QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context.transformContext(), options)
    _LOADER.saved.emit(output, path)
