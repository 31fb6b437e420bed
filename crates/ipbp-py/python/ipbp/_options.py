"""The keywords, which are the command's options, and their form for the native part."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, TypedDict

Number = int | float | Fraction | Decimal | str
Path = str | PathLike[str]


class Reading(TypedDict, total=False):
    """How an input is read."""

    undirected: bool
    from_column: str
    to_column: str
    length_column: str
    load_column: str
    size_column: str
    quantity_column: str
    name_column: str
    material_column: str | Sequence[str]
    one_material: bool
    snap: float
    layer: str
    ways: str | Sequence[str]
    crs: str | int
    column: str | Sequence[str] | Mapping[str, str]
    strict: bool
    input_format: str
    encoding: str
    decimal: Literal["point", "comma"]
    sheet: str
    arc_cost_column: str
    arc_rate: Number
    arc_rates: Any


class Options(Reading, total=False):
    """What is asked of a job."""

    capacity: Number | None
    stock: Any
    stock_quantity: int | Literal["unlimited"]
    routes: Any
    nodes: Any
    max_length: Number | None
    kerf: Number
    trim: Number
    allowance: Number
    oversize: Literal["skip", "split", "error"]
    joint_cost: Number | None
    joint_every: Number | None
    joints_at: Any
    max_piece: Number | None
    lead_in: bool
    shared_loads: bool
    no_joints: bool
    min_offcut: Number | None
    algorithm: Literal["auto", "three-halves", "aptas", "ffd"]
    enumeration: Literal["pruned", "printed"]
    epsilon: Number
    time_limit: Number
    memory_limit: int
    threads: int
    seed: int
    no_polish: bool
    explain: bool
    leftovers: Path
    bin_name: str
    output: Path | Sequence[Path]
    format: Literal["text", "json", "csv", "html", "xlsx", "geojson", "dot"]
    quiet: bool
    options: Path


def _plain(value: Any) -> Any:
    """One of numpy's booleans as Python's own. Its numbers print as they should already."""
    return bool(value) if getattr(value, "shape", None) == () and value.dtype.kind == "b" else value


def listed(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{place}={header}" for place, header in value.items()]
    return [value] if isinstance(value, str) else list(value)


def split(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those for reading, and the others. None stands for the default."""
    unknown = keywords.keys() - Options.__annotations__.keys()
    if unknown:
        raise TypeError(f"there is no option {min(unknown)!r}")
    given = {key: _plain(value) for key, value in keywords.items() if value is not None}
    reading = {key: given.pop(key) for key in Reading.__annotations__ if key in given}
    return reading, given


def settings(reading: Mapping[str, Any]) -> str:
    """The keywords for reading, as a plan records them."""
    fields = dict(reading)
    fields["material_columns"] = listed(fields.pop("material_column", []))
    fields["columns"] = listed(fields.pop("column", []))
    if "ways" in fields:
        fields["ways"] = " & ".join(listed(fields["ways"]))
    if "snap" in fields:
        fields["snap"] = float(fields["snap"])
    fields |= {key: str(fields[key]) for key in ("arc_rate", "crs") if key in fields}
    return json.dumps(fields, default=str)


def as_text(options: Mapping[str, Any]) -> dict[str, str]:
    """A float's text is its shortest decimal, and that of a Fraction or a Decimal is exact."""
    return {
        key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in options.items()
    }
