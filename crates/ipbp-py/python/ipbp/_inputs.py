"""Graphs, frames and lists, as the files that they stand for."""

from __future__ import annotations

import json
import math
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from ._native import Input
from ._options import listed
from ._tables import as_input, flat, frame_rows, is_frame, is_missing, rows_of

# The words in the headers of a frame's columns that may hold nodes.
END_WORDS = {"from", "to", "source", "target", "u", "v", "tail", "head", "node", "start", "end", "origin"}
END_WORDS |= {"destination"}


class NodeNames:
    """The name that each node has in plans, and the way back."""

    def __init__(self, nodes: Iterable[Hashable] = ()) -> None:
        self.names: dict[Hashable, str] = {node: str(node).strip() for node in nodes}
        self.nodes: dict[str, Hashable] = {name: node for node, name in self.names.items()}
        if len(self.nodes) < len(self.names) or "" in self.nodes:
            self._tell_apart()

    def _tell_apart(self) -> None:
        self.nodes = {}
        for node, name in self.names.items():
            while not name or name in self.nodes:
                name = f"{name} ({type(node).__name__})".strip()
            self.names[node] = name
            self.nodes[name] = node

    def name(self, node: Any) -> str:
        """A pair of numbers that is no node is a point."""
        if isinstance(node, Hashable) and node in self.names:
            return self.names[node]
        if isinstance(node, tuple | list) and len(node) == 2:
            return f"{node[0]},{node[1]}"
        return str(node)

    def node(self, name: str) -> Hashable:
        return self.nodes.get(name, name)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _scalar(value: Any) -> Any:
    """What JSON has no form for. A number keeps its digits, and a line is well-known text."""
    if isinstance(value, numbers.Number | Decimal):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "geom_type"):
        return value.wkt if value.geom_type == "LineString" else None
    return None if is_missing(value) else str(value)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(member) for member in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _json(name: str, document: dict[str, Any]) -> Input:
    encode = json.JSONEncoder(default=_scalar, skipkeys=True, allow_nan=False, separators=(",", ":")).encode
    try:
        return Input.text(name, "\ufeff" + encode(document))
    except ValueError:
        return Input.text(name, "\ufeff" + encode(_finite(document)))


def _system_name(crs: Any) -> str:
    """Of one of pyproj's reference systems, or of a text that names one."""
    if not hasattr(crs, "to_epsg"):
        return str(crs)
    code = crs.to_epsg()
    return f"urn:ogc:def:crs:EPSG::{code}" if code else str(crs.to_wkt())


def _of_graph(graph: Any) -> tuple[Input, NodeNames]:
    nodes = NodeNames(graph)
    names = nodes.names
    query = {key: graph.graph[key] for key in ("capacity", "max_length") if key in graph.graph}
    query |= {key: nodes.name(graph.graph[key]) for key in ("from", "to") if key in graph.graph}
    if "crs" in graph.graph:
        query["crs"] = _system_name(graph.graph["crs"])
    document = {
        "directed": graph.is_directed(),
        "graph": query,
        "nodes": [{**data, "id": names[node]} for node, data in graph.nodes(data=True)],
        "edges": [{**data, "source": names[u], "target": names[v]} for u, v, data in graph.edges(data=True)],
    }
    return _json("the graph", document), nodes


def _edge(position: int, edge: Any) -> dict[str, Any]:
    if isinstance(edge, Mapping):
        return dict(edge)
    if hasattr(edge, "_fields") and len(_end_columns(edge._fields, {})) >= 2:
        return dict(zip(edge._fields, edge))
    match list(edge) if isinstance(edge, Iterable) else edge:
        case [source, target, Mapping() as data]:
            return {**data, "source": source, "target": target}
        case [source, target, length]:
            return {"source": source, "target": target, "length": length}
        case [source, target, length, load]:
            return {"source": source, "target": target, "length": length, "load": load}
    raise ValueError(f"the edge at index {position} is not (from, to, length) or (from, to, length, load)")


def _end_columns(columns: Iterable[Any], reading: Mapping[str, Any]) -> list[Any]:
    chosen = {reading.get("from_column"), reading.get("to_column")}
    choices = [choice.partition("=") for choice in listed(reading.get("column", []))]
    chosen |= {header for place, _, header in choices if place.endswith((".from", ".to"))}

    def may_be_end(column: Any) -> bool:
        return column in chosen or not END_WORDS.isdisjoint(str(column).lower().replace("_", " ").split())

    return [column for column in columns if may_be_end(column)]


def _of_edges(edges: Iterable[Any], reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    records = [_edge(position, edge) for position, edge in enumerate(edges)]
    ends = _end_columns(dict.fromkeys(key for record in records for key in record), reading)
    cells = [(record, key) for record in records for key in ends if isinstance(record.get(key, []), Hashable)]
    nodes = NodeNames(record[key] for record, key in cells if not is_missing(record[key]))
    for record, key in cells:
        record[key] = nodes.names.get(record[key])
    return _json("the edges", {"edges": records}), nodes


def _of_frame(frame: Any, reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    header, rows = frame_rows(frame)
    ends = [header.index(column) for column in _end_columns(header, reading)]
    ends = ends or list(range(min(2, len(frame.columns))))
    cells = [(row, end) for row in rows for end in ends if not is_missing(row[end])]
    nodes = NodeNames(row[end] for row, end in cells if isinstance(row[end], Hashable))
    for row, end in cells:
        row[end] = nodes.name(row[end])
    return as_input("the frame", header, rows, reading), nodes


def _of_layer(frame: Any, reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    frame = flat(frame)
    ends = _end_columns(frame.columns, reading)
    cells = (cell for column in ends for cell in frame[column].dropna().tolist())
    nodes = NodeNames(cell for cell in cells if isinstance(cell, Hashable) and not hasattr(cell, "geom_type"))
    if any(name != str(node).strip() for node, name in nodes.names.items()):
        frame = frame.copy()
        for column in ends:
            frame[column] = frame[column].map(nodes.name, na_action="ignore")
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if frame.crs is not None:
        document["crs"] = {"type": "name", "properties": {"name": _system_name(frame.crs)}}
    document["features"] = list(frame.iterfeatures(drop_id=True))
    return _json("the frame", document), nodes


def network(value: Any, reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    if _is_path(value):
        return Input.file(value), NodeNames()
    if hasattr(value, "is_directed"):
        return _of_graph(value)
    if hasattr(value, "iterfeatures"):
        return _of_layer(value, reading)
    if is_frame(value):
        return _of_frame(value, reading)
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return _of_edges(value, reading)
    raise ValueError(f"a network is a graph, a frame, a list of edges or a path, and this is {type(value)}")


def table(
    value: Any, name: str, columns: list[str], reading: Mapping[str, Any], nodes: NodeNames | None = None
) -> Input:
    """`columns` are those of a row that is a tuple. `nodes` names the cells that are nodes."""
    if _is_path(value):
        return Input.file(value)
    header, rows = rows_of(value, name, columns)
    if nodes is not None:
        ends = [column for column in _end_columns(header, reading) if str(column)[-2:] not in ("_x", "_y")]
        for row, end in ((row, header.index(column)) for row in rows for column in ends):
            row[end] = None if is_missing(row[end]) else nodes.name(row[end])
    return as_input(name, header, rows, reading)


def places(value: Any, reading: Mapping[str, Any], nodes: NodeNames) -> Input:
    """The places for joints: a path, a frame, a GeoDataFrame of points, or a list of nodes and points."""
    if hasattr(value, "iterfeatures"):
        return _json("the places", {"features": list(value.iterfeatures(drop_id=True))})
    if isinstance(value, Iterable) and not _is_path(value) and not is_frame(value):
        value = [place if isinstance(place, Mapping) else {"node": place} for place in value]
    return table(value, "the places", ["node"], reading, nodes)


def rates(value: Any, reading: Mapping[str, Any]) -> Input:
    """Rates for the ground: a path, a frame, a list of dicts, or `{attribute: {value: rate}}`."""
    if isinstance(value, Mapping):
        if len(value) != 1 or not all(isinstance(own, Mapping) for own in value.values()):
            raise ValueError('arc_rates must name one attribute, like {"surface": {"verge": 40}}')
        value = [{name: kind, "rate": rate} for name, own in value.items() for kind, rate in own.items()]
    return table(value, "the rates", [], reading)
