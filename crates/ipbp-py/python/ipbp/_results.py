"""Plans, verdicts and notices."""

from __future__ import annotations

import html
import io
import json
import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._inputs import NodeNames
from ._options import Path

if TYPE_CHECKING:
    import pandas

# The cut list's numbers, beside its first two columns.
NUMBER_COLUMNS = ["load", "offset", "part", "stock", "stock_size", "route", "piece", "item", "count", "size"]
JOINT_COLUMNS = ["joint", "joint_distance", "joint_x", "joint_y"]


class Notice(UserWarning):
    """Something that was assumed or passed over."""


def warn(notices: Iterable[str], depth: int) -> None:
    """`depth` counts the calls from the user's code to the caller of this."""
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=depth + 2)


class Plan:
    """A plan with its bound and its certificate, or the reason why there is none."""

    def __init__(self, native: _native.Plan, names: NodeNames) -> None:
        self._native = native
        self._names = names

    def __getstate__(self) -> tuple[str, NodeNames]:
        return self._native.snapshot(), self._names

    def __setstate__(self, state: tuple[str, NodeNames]) -> None:
        self._native = _native.Plan.from_snapshot(state[0])
        self._names = state[1]

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        """The last two have a `reason`, and no plan."""
        status: Literal["optimal", "feasible", "infeasible", "unknown"] = self._fields["status"]
        return status

    @property
    def reason(self) -> str | None:
        """Why there is no plan."""
        return self._fields.get("reason")

    @property
    def bin_count(self) -> int | None:
        """The number of bins."""
        return self._fields.get("bin_count")

    @property
    def cost(self) -> float | None:
        """The cost of the bins, the joints and the ground. Where the job has no costs, the number of bins."""
        return self._fields.get("cost") if "cost" in self._fields else self.bin_count

    @property
    def lower_bound(self) -> float | None:
        """No plan costs less."""
        return self._fields.get("lower_bound")

    @property
    def routes(self) -> list[list[Hashable]]:
        """The nodes of each route, as the objects that they were."""
        if "path" in self._fields:
            paths = [self._fields["path"]["nodes"]]
        else:
            asked = self._fields["query"].get("routes", [self._fields["query"]])
            laid = self._fields.get("routes", [])
            paths = [[ends["from"], *(arc["to"] for arc in way["arcs"])] for ends, way in zip(asked, laid)]
        return [[self._names.node(name) for name in path] for path in paths]

    @property
    def nodes(self) -> list[Hashable] | None:
        """The nodes of the route, if there is exactly one."""
        routes = self.routes
        return routes[0] if len(routes) == 1 else None

    @property
    def notices(self) -> list[str]:
        """Everything that was assumed."""
        return self._native.notices()

    def to_dict(self) -> dict[str, Any]:
        """The plan file's content."""
        fields: dict[str, Any] = json.loads(self._native.render("json"))
        return fields

    def to_frame(self) -> pandas.DataFrame:
        """The cut list, with a row for each piece. It needs pandas."""
        import pandas

        if self.reason is not None:
            return pandas.DataFrame()
        text = self._native.render("csv")
        titles = pandas.read_csv(io.StringIO(text), nrows=0).columns
        texts = titles[2:].difference(NUMBER_COLUMNS + JOINT_COLUMNS)
        frame = pandas.read_csv(
            io.StringIO(text),
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=dict.fromkeys(JOINT_COLUMNS, [""]),
        )
        for column in texts:
            # A frame runs no formulas, and needs no guard against them.
            frame[column] = frame[column].str.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)
        for column in frame.columns.intersection(["from", "to"]):
            nodes: list[Any] = [self._names.node(name) for name in frame[column]]
            frame[column] = nodes
        return frame

    def save(self, path: Path, format: str | None = None) -> None:
        """Writes a report, in the format that the file's ending stands for."""
        warn(self._native.save(path, format), 1)

    def save_leftovers(self, path: Path) -> None:
        """Writes the stock that remains, which can be the next job's."""
        self._native.save_leftovers(path)

    def __str__(self) -> str:
        return self._native.render("text")

    def __repr__(self) -> str:
        if self.reason is not None:
            return f"<Plan {self.status}: {self.reason}>"
        return f"<Plan {self.status}: {self.bin_count} bins, cost {self.cost}, at least {self.lower_bound}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's style and script apart from the notebook's.
        page = html.escape(self._native.render("html"))
        return f'<iframe sandbox="allow-scripts" srcdoc="{page}" width="100%" height="640"></iframe>'


@dataclass(frozen=True)
class Verdict:
    """What a check has established. It is true if the plan is valid."""

    valid: bool
    optimal_by_certificate: bool
    summary: str
    certified_bound: float | None
    unchecked: list[str]

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self.summary
