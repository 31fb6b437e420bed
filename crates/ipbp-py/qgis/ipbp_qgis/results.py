"""The command's plan, as layers in memory."""

from __future__ import annotations

import csv
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

Feature = dict[str, Any]
Row = tuple[QgsGeometry, list[Any]]

PULL_FIELDS = {
    "route": "string",
    "piece": "integer",
    "drum": "integer",
    "stock": "string",
    "cut": "double",
    "length": "double",
    "from": "string",
    "to": "string",
    "along": "string",
    "colour": "string",
}
JOINT_FIELDS = {"joint": "integer", "route": "string", "distance": "double", "place": "string"}
TRENCH_FIELDS = {
    "trench": "integer",
    "kind": "string",
    "length": "double",
    "cost": "double",
    "cables": "integer",
    "routes": "string",
}


def _layer(
    kind: str,
    fields: dict[str, str],
    system: QgsCoordinateReferenceSystem,
    rows: list[Row],
) -> QgsVectorLayer:
    # A length of 0 puts no limit on a text.
    columns = "&".join(f"field={name}:{of_type}(0,0)" for name, of_type in fields.items())
    layer = QgsVectorLayer(f"{kind}?{columns}", "", "memory")
    layer.setCrs(system)
    for geometry, values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(geometry)
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


def _line(features: list[Feature]) -> QgsGeometry:
    """The features' lines end to end. It has several parts only where they do not meet."""
    parts: list[list[QgsPointXY]] = []
    for geometry in (feature["geometry"] for feature in features):
        is_single = geometry["type"] == "LineString"
        for line in [geometry["coordinates"]] if is_single else geometry["coordinates"]:
            points = [QgsPointXY(x, y) for x, y in line]
            if parts and parts[-1][-1] == points[0]:
                parts[-1].extend(points[1:])
            else:
                parts.append(points)
    return QgsGeometry.fromMultiPolylineXY(parts)


def _unguarded(text: str) -> str:
    """CSV has an apostrophe before what a spreadsheet would take for a formula."""
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@\t\r") else text


def layers(map_file: Path, cut_list: Path, system: QgsCoordinateReferenceSystem) -> dict[str, QgsVectorLayer]:
    """The pulls, the joints and the trenches, by the names of their outputs."""
    features: list[Feature] = json.loads(map_file.read_text(encoding="utf-8"))["features"]
    arcs_of_pull = defaultdict(list)
    for feature in features:
        if "piece" in feature["properties"]:
            arcs_of_pull[feature["properties"]["route"], feature["properties"]["piece"]].append(feature)

    pulls: list[Row] = []
    joints: list[Row] = []
    with cut_list.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    # The first column has the bin, under whichever name.
    pieces = [dict(zip(header[1:], map(_unguarded, row[1:]))) | {"drum": row[0]} for row in rows]
    for row in pieces:
        arcs = arcs_of_pull[int(row["route"]), int(row["piece"])]
        line, route = _line(arcs), row["route_name"] or str(int(row["route"]) + 1)
        start, end = row.get("from_place", row["from"]), row.get("to_place", row["to"])
        drum, stock = int(row["drum"]), row["stock_name"] or row["stock_size"]
        length = round(sum(arc["properties"]["length"] for arc in arcs), 3)
        along, colour = row.get("along", row["id"]), arcs[0]["properties"]["stroke"]
        values = [
            route,
            int(row["piece"]),
            drum,
            stock,
            float(row["load"]),
            length,
            start,
            end,
            along,
            colour,
        ]
        pulls.append((line, values))
        # The map has points for joints only in the later formats of a plan.
        if row.get("joint"):
            point = QgsGeometry.fromPointXY(QgsPointXY(line.vertexAt(0)))
            joints.append((point, [int(row["joint"]), route, float(row["joint_distance"]), start]))
    joints.sort(key=lambda joint: joint[1][0])

    of_trench = ["trench", "kind", "length", "cost", "cable_count", "cables"]
    trenches = [
        (_line([feature]), [feature["properties"][name] for name in of_trench])
        for feature in features
        if "trench" in feature["properties"]
    ]
    return {
        "PULLS": _layer("MultiLineString", PULL_FIELDS, system, pulls),
        "JOINTS": _layer("Point", JOINT_FIELDS, system, joints),
        "TRENCHES": _layer("MultiLineString", TRENCH_FIELDS, system, trenches),
    }
