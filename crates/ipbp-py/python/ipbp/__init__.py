"""The route whose arcs pack into the fewest bins, and cutting stock, with certificates."""

from ._jobs import Network, pack, solve, tradeoff, verify
from ._native import VERSION as __version__
from ._results import Notice, Plan, Verdict

__all__ = ["Network", "Notice", "Plan", "Verdict", "__version__", "pack", "solve", "tradeoff", "verify"]
