"""Layers, as the files that the command reads."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path

from qgis.core import (
    NULL,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

# The command says itself what it makes of a faulty line.
ANY_GEOMETRY = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks

ROUTE_COLUMNS = ["route", "from_x", "from_y", "to_x", "to_y"]
# An attribute of the ends must not be taken for a route's name, or for a node.
ROUTE_OPTIONS = ["--column=routes.name=route", "--column=routes.from=", "--column=routes.to="]


def _text(value: object) -> str:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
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
    # A layer may have fields of its own that are called "fid" and "geom".
    options.layerOptions = ["FID=ipbp_row", "GEOMETRY_NAME=ipbp_line", "SPATIAL_INDEX=NO"]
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


def _points(feature: QgsFeature, name: str, transform: QgsCoordinateTransform) -> list[QgsPointXY]:
    try:
        points = [transform.transform(QgsPointXY(vertex)) for vertex in feature.geometry().vertices()]
    except QgsCsException:
        raise QgsProcessingException(
            f"The end {name} has no place in the lines' reference system; check its layer's."
        ) from None
    if not points:
        raise QgsProcessingException(f"The end {name} has no geometry.")
    return points


def write_routes(
    start: QgsPointXY,
    ends: QgsProcessingFeatureSource,
    name_field: str,
    transform: QgsCoordinateTransform,
    path: Path,
) -> None:
    """A route to each point, with its name or else its feature's id, and its other attributes."""
    taken = {*ROUTE_COLUMNS, "fid", name_field.lower()}
    others = [field for field in ends.fields().names() if field.lower() not in taken]
    rows = []
    for feature in ends.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY):
        name = (_text(feature[name_field]) if name_field else "") or str(feature.id())
        points = _points(feature, name, transform)
        for nth, end in enumerate(points, 1):
            coordinates = map(repr, [start.x(), start.y(), end.x(), end.y()])
            own_name = name if len(points) == 1 else f"{name} ({nth})"
            rows.append([own_name, *coordinates, *(_text(feature[field]) for field in others)])
    if not rows:
        raise QgsProcessingException("The layer of ends has no points.")
    _write_csv(path, ROUTE_COLUMNS + others, rows)
