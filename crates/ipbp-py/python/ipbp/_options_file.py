"""`options=`: keywords from a TOML file, as the command's --options reads it."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

PATHS = {"stock", "routes", "nodes", "joints_at", "arc_rates", "leftovers", "output"}
ENDS = {"from": "source", "to": "target"}
# A keyword also overrides the file's options that it excludes.
EXCLUSIVE = [{"stock", "capacity"}, {"joint_cost", "no_joints"}, {"material_column", "one_material"}]


def _load(path: Path) -> dict[str, Any]:
    if sys.version_info >= (3, 11):
        import tomllib

        try:
            return tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"{path}: {error}") from None
    raise ValueError("options= needs Python 3.11 or later, which reads TOML")


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = value if isinstance(value, Mapping) else None
        flat |= {f"{key}.{role}": header for role, header in inner.items()} if inner else {key: value}
    return flat


def with_file(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The keywords, with those of any file that they name beneath them. Also the file's ends."""
    given = {key: value for key, value in keywords.items() if value is not None}
    if "options" not in given:
        return dict(keywords), {}
    path = Path(given.pop("options"))
    stored = {key.replace("-", "_"): value for key, value in _load(path).items()}
    ends = {name: str(stored.pop(key)) for key, name in ENDS.items() if key in stored}
    for key in PATHS & stored.keys():
        names = stored[key]
        stored[key] = (
            [path.parent / name for name in names] if isinstance(names, list) else path.parent / names
        )
    if isinstance(stored.get("column"), Mapping):
        stored["column"] = _flattened(stored["column"])
    excluded = {key for group in EXCLUSIVE if group & given.keys() for key in group}
    return {key: value for key, value in stored.items() if key not in excluded} | given, ends
