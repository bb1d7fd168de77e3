"""Kernels as other kernels call them, compiled with no more work than that needs.

Left alone, Numba gives every function glue for calls from Python, a version for each constant and integer type that
it is called with, and optimised machine code of its own. Its callers use none of that: each takes in the function's
intermediate code and optimises it again.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler, types
from numba.core.registry import CPUDispatcher

_NEWEST_KNOWN_NUMBA = (0, 68)
"""`_LinkedOnly` leans on Numba's internals. A newer Numba compiles in its own way, which only takes longer."""


class Callee(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        is_known = numba.version_info.short <= _NEWEST_KNOWN_NUMBA
        pipeline = _LinkingCompiler if is_known else compiler.Compiler
        options = options | {"nopython": True, "no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=pipeline)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves all constants and whole numbers."""
        plain = (types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind) for kind in args)
        return super().get_call_template(tuple(plain), kws)


class _LinkingCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), "callee")
        return super().define_pipelines()


class _LinkedOnly(codegen.JITCodeLibrary):
    """Code that is linked into its callers, and never turned into machine code by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutMachineCode(self._codegen)


class _WithoutMachineCode:
    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, *_: object) -> None:
        """There is no machine code in which to note the function's environment."""
