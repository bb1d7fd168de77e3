"""Teaches Numba the functions of `lanes`. LLVM splits a row into as many vectors as the processor needs."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import ConcreteTemplate, infer_global

from . import lanes

_VECTOR = ir.VectorType(ir.DoubleType(), lanes.LANES)
_TABLE = types.Array(types.float64, 2, "C")


class _LanesType(types.Type):
    pass


@extending.register_model(_LanesType)
class _LanesModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType("Lanes")


def _teach(function: Callable[..., Any], signature: Any, emit: Callable[..., Any]) -> None:
    template = type("Lanes", (ConcreteTemplate,), {"cases": [signature], "key": function})
    infer_global(function, types.Function(template))
    lower = extending.lower_builtin(function, *signature.args)
    lower(lambda context, builder, _, arguments: emit(builder, *arguments, context=context))


def _address(builder: Any, table: Any, row: Any, context: Any) -> Any:
    numbers = context.make_array(_TABLE)(context, builder, table).data
    return builder.gep(builder.bitcast(numbers, _VECTOR.as_pointer()), [row])


def _read(builder: Any, table: Any, row: Any, context: Any) -> Any:
    return builder.load(_address(builder, table, row, context), align=8)


def _write(builder: Any, table: Any, row: Any, vector: Any, context: Any) -> Any:
    builder.store(vector, _address(builder, table, row, context), align=8)
    return context.get_dummy_value()


def _filled(builder: Any, number: Any, context: Any) -> Any:
    vector = ir.Constant(_VECTOR, None)
    for lane in range(lanes.LANES):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _choice(comparison: str) -> Callable[..., Any]:
    """Compares the first two rows, and picks from the last two."""
    return lambda builder, *rows, context: builder.select(builder.fcmp_ordered(comparison, *rows[:2]), *rows[-2:])


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, *rows, context: getattr(builder, instruction)(*rows)


_teach(lanes.read, _LANES(_TABLE, types.intp), _read)
_teach(lanes.write, types.none(_TABLE, types.intp, _LANES), _write)
_teach(lanes.filled, _LANES(types.float64), _filled)
_teach(lanes.lesser, _LANES(_LANES, _LANES), _choice("<"))
_teach(lanes.greater, _LANES(_LANES, _LANES), _choice(">"))
_teach(lanes.if_at_most, _LANES(_LANES, _LANES, _LANES, _LANES), _choice("<="))
for _operator, _instruction in zip(
    (operator.add, operator.sub, operator.mul, operator.truediv), ("fadd", "fsub", "fmul", "fdiv"), strict=True
):
    _teach(_operator, _LANES(_LANES, _LANES), _arithmetic(_instruction))
