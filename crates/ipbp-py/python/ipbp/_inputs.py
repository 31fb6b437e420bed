"""Graphs, frames and lists, as the files that they stand for."""

from __future__ import annotations

import csv
import io
import json
import math
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from ._native import Input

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


def _is_frame(value: Any) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def _scalar(value: Any) -> Any:
    """What JSON has no form for. A number keeps its digits, and a shape is left out."""
    if isinstance(value, numbers.Number | Decimal):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return None if hasattr(value, "geom_type") else str(value)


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
        return Input.text(name, encode(document))
    except ValueError:
        return Input.text(name, encode(_finite(document)))


def _of_graph(graph: Any) -> tuple[Input, NodeNames]:
    nodes = NodeNames(graph)
    names = nodes.names
    query = {key: graph.graph[key] for key in ("capacity", "max_length") if key in graph.graph}
    query |= {key: nodes.name(graph.graph[key]) for key in ("from", "to") if key in graph.graph}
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

    def may_be_end(column: Any) -> bool:
        return column in chosen or not END_WORDS.isdisjoint(str(column).lower().replace("_", " ").split())

    return [column for column in columns if may_be_end(column)]


def _of_edges(edges: Iterable[Any], reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    records = [_edge(position, edge) for position, edge in enumerate(edges)]
    ends = _end_columns(dict.fromkeys(key for record in records for key in record), reading)
    cells = [(record, key) for record in records for key in ends if isinstance(record.get(key, []), Hashable)]
    nodes = NodeNames(record[key] for record, key in cells if record[key] is not None)
    for record, key in cells:
        record[key] = nodes.names.get(record[key])
    return _json("the edges", {"edges": records}), nodes


def _flat(frame: Any) -> Any:
    """A named index holds data, as OSMnx's u and v do."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _csv(frame: Any) -> str:
    has_header = not all(isinstance(column, numbers.Integral) for column in frame.columns)
    return str(frame.to_csv(index=False, header=has_header))


def _of_frame(frame: Any, reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    frame = _flat(frame)
    ends = _end_columns(frame.columns, reading) or list(frame.columns[:2])
    is_map = hasattr(frame, "iterfeatures")
    cells = (cell for column in ends for cell in frame[column].dropna().tolist())
    nodes = NodeNames(cell for cell in cells if isinstance(cell, Hashable) and not hasattr(cell, "geom_type"))
    if any(name != str(node).strip() for node, name in nodes.names.items()):
        frame = frame.copy()
        for column in ends:
            frame[column] = frame[column].map(nodes.name, na_action="ignore")
    if not is_map:
        return Input.text("the frame", _csv(frame)), nodes
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if frame.crs is not None:
        code = frame.crs.to_epsg()
        name = f"urn:ogc:def:crs:EPSG::{code}" if code else frame.crs.to_wkt()
        document["crs"] = {"type": "name", "properties": {"name": name}}
    document["features"] = list(frame.iterfeatures(drop_id=True))
    return _json("the frame", document), nodes


def network(value: Any, reading: Mapping[str, Any]) -> tuple[Input, NodeNames]:
    if _is_path(value):
        return Input.file(value), NodeNames()
    if hasattr(value, "is_directed"):
        return _of_graph(value)
    if _is_frame(value):
        return _of_frame(value, reading)
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return _of_edges(value, reading)
    raise ValueError(f"a network is a graph, a frame, a list of edges or a path, and this is {type(value)}")


def table(value: Any, name: str, columns: list[str], nodes: NodeNames | None = None) -> Input:
    """`columns` are those of a row that is a tuple. `nodes` names the cells that are nodes."""
    if _is_path(value):
        return Input.file(value)
    if _is_frame(value) and nodes is None:
        return Input.text(name, _csv(_flat(value)))
    if _is_frame(value):
        frame = _flat(value).astype(object)
        value = frame.where(frame.notna(), None).to_dict("records")
    if isinstance(value, Mapping):
        value = value.items()
    if not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a frame, a list of rows or a path, and is {type(value)}")
    rows = [_row(row, name, columns) for row in value]
    header = list(dict.fromkeys(key for row in rows for key in row)) or columns
    for column in _end_columns(header, {}) if nodes else []:
        for row in rows:
            row[column] = nodes.name(row[column]) if nodes and row.get(column) is not None else None
    text = io.StringIO()
    writer = csv.DictWriter(text, header)
    writer.writeheader()
    writer.writerows(rows)
    return Input.text(name, text.getvalue())


def places(value: Any, nodes: NodeNames) -> Input:
    """The places for joints: a path, a frame, a GeoDataFrame of points, or a list of nodes and points."""
    if hasattr(value, "iterfeatures"):
        return _json("the places", {"features": list(value.iterfeatures(drop_id=True))})
    if isinstance(value, Iterable) and not _is_path(value) and not _is_frame(value):
        value = [place if isinstance(place, Mapping) else {"node": place} for place in value]
    return table(value, "the places", ["node"], nodes)


def rates(value: Any) -> Input:
    """Rates for the ground: a path, a frame, a list of dicts, or `{attribute: {value: rate}}`."""
    if isinstance(value, Mapping):
        if len(value) != 1 or not all(isinstance(own, Mapping) for own in value.values()):
            raise ValueError('arc_rates must name one attribute, like {"surface": {"verge": 40}}')
        value = [{name: kind, "rate": rate} for name, own in value.items() for kind, rate in own.items()]
    return table(value, "the rates", [])


def _row(row: Any, name: str, columns: list[str]) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return dict(row)
    cells = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
    if len(cells) > len(columns):
        raise ValueError(f"a row of {name} has {len(cells)} values, and can have {', '.join(columns)}")
    return dict(zip(columns, cells))
