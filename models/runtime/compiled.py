"""Decorators for Numba kernels, cached on disk under a digest of the code that they contain."""

import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import config

from . import clock  # noqa: F401  The clock must be listening before anything compiles.
from .sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use."""
    return _compile(function)


def tight_kernel(function: Function) -> Function:
    """A kernel for inner loops. It cannot allocate or return arrays, and so pays for no reference counting."""
    return _compile(function, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    options = {"nogil": True, "error_model": "numpy", "_nrt": True} | options
    folder = _cache_folder(inspect.getfile(function))
    if folder is None:
        return cast(Function, numba.njit(**options)(function))
    # Numba reads its cache folder while decorating; the user's own functions keep theirs.
    settings: Any = config
    users_folder, settings.CACHE_DIR = settings.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    finally:
        settings.CACHE_DIR = users_folder


@cache
def _cache_folder(file: str) -> str | None:
    """Numba alone would keep a stale kernel after an edit to another file whose kernels or constants it uses."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("truegap"))
    try:
        folder = root / "kernels" / source_digest(Path(file))
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)
