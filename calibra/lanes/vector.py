"""The numba types for a vector of doubles and its mask, with their arithmetic and comparisons."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

# LLVM splits the vector over as many registers as the CPU needs.
WIDTH = 8

DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
BITS = ir.VectorType(ir.IntType(1), WIDTH)
_NUMBERS = (types.Float, types.Integer)


class _Broadcasting(types.Type):  # type: ignore[misc]
    """A vector type to which the scalars in `accepts` convert, by repetition in every lane."""

    accepts: tuple[Any, ...]

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.accepts) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.accepts) else None


class LanesType(_Broadcasting):
    accepts = _NUMBERS


class MaskType(_Broadcasting):
    accepts = (types.Boolean,)


lanes = LanesType("lanes")
mask = MaskType("mask")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    """In memory the vector sits in a packed struct, as numpy does not align arrays to 64 bytes."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, DOUBLES)

    def get_data_type(self) -> Any:
        return ir.LiteralStructType([DOUBLES], packed=True)

    def as_data(self, builder: Any, value: Any) -> Any:
        return builder.insert_value(ir.Constant(self.get_data_type(), ir.Undefined), value, 0)

    def from_data(self, builder: Any, value: Any) -> Any:
        return builder.extract_value(value, 0)

    def get_return_type(self) -> Any:
        return self.get_data_type()

    as_return = as_data
    from_return = from_data


@register_model(MaskType)
class _MaskModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, BITS)


def repeat(builder: Any, value: Any, vector_type: Any) -> Any:
    first = builder.insert_element(ir.Constant(vector_type, ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


@lower_cast(types.Float, LanesType)  # type: ignore[untyped-decorator]
@lower_cast(types.Integer, LanesType)  # type: ignore[untyped-decorator]
def _number_to_lanes(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return repeat(builder, context.cast(builder, value, source, types.float64), DOUBLES)


@lower_cast(types.Boolean, MaskType)  # type: ignore[untyped-decorator]
def _boolean_to_mask(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return repeat(builder, value, BITS)


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Emits a call to one of LLVM's own functions."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [argument.type for argument in arguments]), name
    )
    return builder.call(function, arguments)


def unary(result: Any, operand: Any, emit: Callable[..., Any]) -> Any:
    """A compiled operation on one vector, whose LLVM code `emit(builder, a)` writes."""

    def typer(context: Any, a: Any) -> Any:
        return result(operand), lambda context, builder, signature, values: emit(builder, *values)

    return intrinsic(typer)


def _bind(python: Any, result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> None:
    """Makes an operator one instruction. An overload would be a call, which takes far longer to compile."""
    vector = operands[0]

    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: tuple[Any, ...], keywords: Any) -> Any:
            fits = all(one == vector or isinstance(one, vector.accepts) for one in given)
            return result(*operands) if fits and vector in given and len(given) == len(operands) else None

    infer_global(python)(Typing)
    lower_builtin(python, *operands)(lambda context, builder, signature, values: emit(builder, *values))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(sign: str) -> Callable[..., Any]:
    if sign == "!=":
        return lambda builder, a, b: builder.fcmp_unordered(sign, a, b)
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _bind_operators() -> None:
    for name, instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        for form in (name, f"i{name}"):
            _bind(getattr(operator, form), lanes, (lanes, lanes), _arithmetic(instruction))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
        _bind(getattr(operator, name), mask, (lanes, lanes), _comparison(sign))
    _bind(operator.and_, mask, (mask, mask), lambda builder, a, b: builder.and_(a, b))
    _bind(operator.or_, mask, (mask, mask), lambda builder, a, b: builder.or_(a, b))
    _bind(operator.neg, lanes, (lanes,), lambda builder, a: builder.fneg(a))
    _bind(abs, lanes, (lanes,), lambda builder, a: call_llvm(builder, f"llvm.fabs.v{WIDTH}f64", DOUBLES, a))


_bind_operators()
