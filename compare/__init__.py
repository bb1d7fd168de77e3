"""The harness. Each command of `truegap` is a function here; see docs/python.md.

Names load on first use, so that `truegap --help` starts without Numba, pandas or Matplotlib.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .benching import Report, bench, report
    from .catalogue import listing as list
    from .datasets import fetch
    from .gating.checking import assert_gate, check
    from .gating.verdict import Verdict
    from .references import Contradiction
    from .solving import Interrupted, Result, solve
    from .tuning import Tuned, tune

__all__ = [
    "Contradiction",
    "Interrupted",
    "Report",
    "Result",
    "Tuned",
    "Verdict",
    "assert_gate",
    "bench",
    "check",
    "fetch",
    "list",
    "report",
    "solve",
    "tune",
]

_HOMES = {
    "Contradiction": "references",
    "Interrupted": "solving",
    "Report": "benching",
    "Result": "solving",
    "Tuned": "tuning",
    "Verdict": "gating.verdict",
    "assert_gate": "gating.checking",
    "bench": "benching",
    "check": "gating.checking",
    "fetch": "datasets",
    "list": "catalogue",
    "report": "benching",
    "solve": "solving",
    "tune": "tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), "listing" if name == "list" else name)
