"""Frames and lists, as rows and as the text of a table."""

from __future__ import annotations

import csv
import io
import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from ._native import Input

Rows = list[list[Any]]


def is_frame(value: Any) -> bool:
    """Of pandas or of polars."""
    return hasattr(value, "columns") and (hasattr(value, "to_csv") or hasattr(value, "iter_rows"))


def is_missing(cell: Any) -> bool:
    """None, NaN, or pandas's own NA and NaT."""
    if isinstance(cell, numbers.Real | Decimal):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def flat(frame: Any) -> Any:
    """A named index holds data, as OSMnx's u and v do."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _columns(frame: Any) -> tuple[list[Any], list[Any]]:
    if hasattr(frame, "iter_rows"):
        return list(frame.columns), frame.get_columns()
    frame = flat(frame)
    return list(frame.columns), [frame.iloc[:, position] for position in range(frame.shape[1])]


def frame_rows(frame: Any) -> tuple[list[Any], Rows]:
    """The header and the rows. The header is empty where the columns are only numbered."""
    header, columns = _columns(frame)
    # As a Python float, a float32 would gain digits that it never had.
    cells = [own.to_numpy() if str(own.dtype).lower() == "float32" else own.to_list() for own in columns]
    has_header = not all(isinstance(title, numbers.Integral) for title in header)
    return header if has_header else [], [list(row) for row in zip(*cells)]


def _record(row: Any, name: str, columns: Sequence[str]) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if hasattr(row, "_fields"):
        return dict(zip(row._fields, row))
    cells = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
    if len(cells) > len(columns):
        raise ValueError(f"a row of {name} has {len(cells)} values, and can have {', '.join(columns)}")
    return dict(zip(columns, cells))


def rows_of(value: Any, name: str, columns: Sequence[str]) -> tuple[list[Any], Rows]:
    """The header and the rows of a frame, a mapping or a list. `columns` are those of a plain tuple."""
    if is_frame(value):
        return frame_rows(value)
    if hasattr(value, "to_frame") and hasattr(value, "index") and value.name in ("count", "proportion"):
        raise ValueError(
            f"{name} is a Series of counts, whose values or whose index could be the sizes; "
            "give series.to_dict() for sizes and quantities, or series.to_list()"
        )
    if isinstance(value, Mapping):
        value = value.items()
    if not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a frame, a list of rows or a path, and is {type(value)}")
    records = [_record(row, name, columns) for row in value]
    header = list(dict.fromkeys(key for record in records for key in record)) or list(columns)
    return header, [[record.get(key) for key in header] for record in records]


def _text(cell: Any, decimal_mark: str) -> str:
    """A whole float is written as an integer, so that 12 and 12.0 are one material."""
    if isinstance(cell, str):
        return cell
    if is_missing(cell):
        return ""
    if isinstance(cell, numbers.Real | Decimal):
        return str(cell).removesuffix(".0").replace(".", decimal_mark)
    return str(cell)


def as_input(name: str, header: Sequence[Any], rows: Rows, reading: Mapping[str, Any]) -> Input:
    """The table as a file that these options for reading read rightly."""
    has_commas = reading.get("decimal") == "comma"
    text = io.StringIO()
    # The byte-order mark wins over any encoding that is meant for the job's files.
    text.write("\ufeff")
    writer = csv.writer(text, delimiter="\t" if has_commas else ",")
    writer.writerows([header] if header else [])
    for row in rows:
        cells = [_text(cell, "," if has_commas else ".") for cell in row]
        # An empty row would be passed over, and a missing value must not be.
        writer.writerow(cells if any(cells) else ["NaN"] * len(cells))
    return Input.text(name, text.getvalue())
