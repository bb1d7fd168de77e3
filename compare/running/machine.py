"""Where a run took place."""

import os
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = {"truegap": "truegap", "NumPy": "numpy", "Numba": "numba", "PuLP": "pulp", "HiGHS": "highspy"}


@cache
def describe_machine() -> str:
    """Hardware and versions, with nothing that identifies the host or its user."""
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*:\s*(.+)", details.read_text()) if details.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    versions = ", ".join(f"{name} {version(package)}" for name, package in _LIBRARIES.items())
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {versions}"
