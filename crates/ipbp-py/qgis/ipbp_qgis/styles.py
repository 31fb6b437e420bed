"""How the layers look: as on the report's map."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)


def _style_pulls(layer: QgsVectorLayer) -> None:
    drums = {pull["drum"]: (pull["colour"], pull["stock"]) for pull in layer.getFeatures()}
    categories = [
        QgsRendererCategory(
            drum, QgsLineSymbol.createSimple({"color": colour, "width": "0.7"}), f"Drum {drum}: {stock}"
        )
        for drum, (colour, stock) in sorted(drums.items())
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("drum", categories))


def _style_joints(layer: QgsVectorLayer) -> None:
    ring = {"color": "white", "outline_color": "#1f2933", "outline_width": "0.5", "size": "2.6"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(ring)))
    halo, text, labels = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    text.setBuffer(halo)
    labels.setFormat(text)
    labels.fieldName, labels.isExpression, labels.dist = "'J' || \"joint\"", True, 1.5
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _style_trenches(layer: QgsVectorLayer) -> None:
    # It shows through, since QGIS may put this layer above the pulls.
    symbol = QgsLineSymbol.createSimple({"color": "190,150,90,110", "width": "1.6", "capstyle": "round"})
    symbol.setDataDefinedWidth(QgsProperty.fromExpression('1.6 + 0.6 * log(2, "cables")'))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


STYLES: dict[str, Callable[[QgsVectorLayer], None]] = {
    "PULLS": _style_pulls,
    "JOINTS": _style_joints,
    "TRENCHES": _style_trenches,
}
