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
    ways: str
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
    output: Path
    format: Literal["text", "json", "csv", "html", "geojson", "dot"]
    quiet: bool


def split(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those for reading, and the others. None stands for the default."""
    unknown = keywords.keys() - Options.__annotations__.keys()
    if unknown:
        raise TypeError(f"there is no option {min(unknown)!r}")
    given = {key: value for key, value in keywords.items() if value is not None}
    reading = {key: given.pop(key) for key in Reading.__annotations__ if key in given}
    return reading, given


def settings(reading: Mapping[str, Any]) -> str:
    """The keywords for reading, as a plan records them."""
    fields = dict(reading)
    columns = fields.pop("material_column", [])
    fields["material_columns"] = [columns] if isinstance(columns, str) else list(columns)
    if "arc_rate" in fields:
        fields["arc_rate"] = str(fields["arc_rate"])
    return json.dumps(fields, default=str)


def as_text(options: Mapping[str, Any]) -> dict[str, str]:
    """A float's text is its shortest decimal, and that of a Fraction or a Decimal is exact."""
    texts = {key: str(value) for key, value in options.items()}
    return {key: text.lower() if text in ("True", "False") else text for key, text in texts.items()}
