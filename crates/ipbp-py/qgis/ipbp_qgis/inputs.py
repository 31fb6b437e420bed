"""Layers, as the files that the command reads."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

# The command says itself what it makes of a faulty line.
ANY_GEOMETRY = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


def _text(value: object) -> str:
    return "" if value is None or value == NULL else str(value)


def _write_csv(path: Path, header: list[str], rows: Iterable[list[str]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])


def write_table(source: QgsProcessingFeatureSource, path: Path) -> None:
    """A layer's attributes, less the row numbers that a GeoPackage adds."""
    names = [name for name in source.fields().names() if name != "fid"]
    rows = source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY)
    _write_csv(path, names, ([_text(row[name]) for name in names] for row in rows))


def write_lines(source: QgsProcessingFeatureSource, path: Path, context: QgsProcessingContext) -> None:
    """The lines with their attributes, in their own reference system. Curves become segments."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    # A layer's own "fid" need not be unique.
    options.layerOptions = ["FID=ipbp_row", "SPATIAL_INDEX=NO"]
    kind = QgsWkbTypes.multiType(QgsWkbTypes.linearType(source.wkbType()))
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), kind, source.sourceCrs(), context.transformContext(), options
    )
    for feature in source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY):
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        geometry.convertToMultiType()
        feature.setGeometry(geometry)
        if not writer.addFeature(feature):
            raise QgsProcessingException(f"Line {feature.id()} cannot be saved: {writer.errorMessage()}")


def named_points(
    source: QgsProcessingFeatureSource,
    name_field: str,
    system: QgsCoordinateReferenceSystem,
    context: QgsProcessingContext,
) -> Iterator[tuple[str, QgsPointXY]]:
    """Each point in the reference system `system`, with its name or else its feature's id."""
    transform = QgsCoordinateTransform(source.sourceCrs(), system, context.transformContext())
    for feature in source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY):
        name = (_text(feature[name_field]) if name_field else "") or str(feature.id())
        points = [QgsPointXY(vertex) for vertex in feature.geometry().vertices()]
        if not points:
            raise QgsProcessingException(f"The point {name} has no geometry.")
        for nth, point in enumerate(points, 1):
            try:
                yield name if len(points) == 1 else f"{name} ({nth})", transform.transform(point)
            except QgsCsException:
                raise QgsProcessingException(
                    f"The point {name} has no place in the lines' reference system; check its layer's."
                ) from None


def write_routes(start: QgsPointXY, ends: Iterable[tuple[str, QgsPointXY]], path: Path) -> None:
    rows = ([name, *map(repr, [start.x(), start.y(), end.x(), end.y()])] for name, end in ends)
    _write_csv(path, ["name", "from_x", "from_y", "to_x", "to_y"], rows)
