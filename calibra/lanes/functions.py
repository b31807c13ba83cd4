"""Elementary functions for a float and for lanes. LLVM has no vector exp or log, so they are series."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, overload
from numpy.polynomial import Chebyshev, Polynomial

from calibra.lanes.arrays import Real
from calibra.lanes.compiling import KERNEL_OPTIONS, kernel
from calibra.lanes.formulas import Formula, formula
from calibra.lanes.vector import DOUBLES, INTEGERS, WIDTH, call_llvm, lanes, mask, unary

Function = TypeVar("Function", bound=Callable[..., Any])


def _economised(taylor: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """Fewer terms that are as good from `low` to `high`. The first two stay, so that f(0) is exact."""
    rest = Polynomial(taylor[2:]).convert([low, high], Chebyshev).truncate(terms - 2).convert(kind=Polynomial)
    return *taylor[:2], *map(float, rest.coef)


_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding this rounds a double to a whole number, which then stands in its lowest bits as an exponent would.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS + _EXPONENT_BIAS
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = _economised([1.0 / math.factorial(order) for order in range(16)], -0.347, 0.347, 12)
_ATANH_SERIES = _economised([2.0 / (2 * order + 1) for order in range(12)], 0.0, 0.0295, 8)
# At these ends the power of two has the bits of 0 and of infinity.
_EXP_LOW, _EXP_HIGH = -709.0, 710.0
_SMALLEST_NORMAL = 2.2250738585072014e-308


def _bits_of(number: float) -> int:
    return int(np.float64(number).view(np.int64))


def _integers(value: int) -> Any:
    return ir.Constant(INTEGERS, [value] * WIDTH)


def _emit_power_of_two(builder: Any, rounded: Any) -> Any:
    return builder.bitcast(
        builder.shl(builder.bitcast(rounded, INTEGERS), _integers(_MANTISSA_BITS)), DOUBLES
    )


def _centred_bits(builder: Any, x: Any) -> Any:
    """Shifted so that x splits into a power of two and a mantissa from √½ to √2."""
    return builder.add(builder.bitcast(x, INTEGERS), _integers(_bits_of(1.0) - _bits_of(math.sqrt(0.5))))


def _emit_exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(_centred_bits(builder, x), _integers(_MANTISSA_BITS))
    rounded = builder.or_(biased, _integers(_bits_of(_ROUNDER - _EXPONENT_BIAS)))
    return builder.fsub(builder.bitcast(rounded, DOUBLES), ir.Constant(DOUBLES, [_ROUNDER] * WIDTH))


def _emit_mantissa(builder: Any, x: Any) -> Any:
    fraction = builder.and_(_centred_bits(builder, x), _integers(2**_MANTISSA_BITS - 1))
    return builder.bitcast(builder.add(fraction, _integers(_bits_of(math.sqrt(0.5)))), DOUBLES)


def _emit_any(builder: Any, bits: Any) -> Any:
    return call_llvm(builder, f"llvm.vector.reduce.or.v{WIDTH}i1", ir.IntType(1), bits)


_power_of_two = unary(lanes, lanes, _emit_power_of_two)
_exponent = unary(lanes, lanes, _emit_exponent)
_mantissa = unary(lanes, lanes, _emit_mantissa)
_root = unary(lanes, lanes, lambda builder, x: call_llvm(builder, f"llvm.sqrt.v{WIDTH}f64", DOUBLES, x))
_any = unary(types.boolean, mask, _emit_any)


@intrinsic  # type: ignore[untyped-decorator]
def _select(context: Any, condition: Any, a: Any, b: Any) -> Any:
    if {condition, a, b} & {lanes, mask}:
        signature = lanes(mask, lanes, lanes)
    else:
        signature = types.float64(types.boolean, types.float64, types.float64)
    return signature, lambda context, builder, signature, values: builder.select(*values)


def where(condition: bool, a: Real, b: Real) -> Real:
    """`a` where the condition holds, else `b`. Both are computed. Join conditions with & and |."""
    return _choice("where", condition, a, b)


def seldom(condition: bool, a: Real, b: Real) -> Real:
    """As `where`, for the formulas of a program: `a` is computed only if some member needs it."""
    return _choice("seldom", condition, a, b)


def _choice(operation: str, condition: Any, a: Real, b: Real) -> Real:
    if isinstance(condition, Formula):
        return cast(Real, formula(operation, condition, a, b))
    return a if condition else b


def _in_python(function: Callable[[float], float], x: Any) -> Real:
    return cast(Real, formula(function.__name__, x)) if isinstance(x, Formula) else function(x)


@overload(where, jit_options=KERNEL_OPTIONS)
def _where(condition, a, b):  # type: ignore[no-untyped-def]
    return lambda condition, a, b: _select(condition, a, b)


def _compiled_as(for_scalar: Any, for_vector: Any) -> Callable[[Function], Function]:
    """Lets kernels call a one-argument function, in the form that suits the argument's type."""

    def register(function: Function) -> Function:
        def choose(x):  # type: ignore[no-untyped-def]
            chosen = for_vector if x in (lanes, mask) else for_scalar
            return lambda x: chosen(x)

        overload(function, jit_options=KERNEL_OPTIONS)(choose)
        return function

    return register


@kernel
def maximum(value: Real, floor: Real) -> Real:
    """The larger of the two. A NaN in `value` passes through, so a floor cannot hide a blow-up."""
    return where(value < floor, floor, value)


@kernel
def minimum(value: Real, ceiling: Real) -> Real:
    """The smaller of the two. A NaN in `value` passes through."""
    return where(value > ceiling, ceiling, value)


@kernel
def clamp(value: Real, floor: Real, ceiling: Real) -> Real:
    return minimum(maximum(value, floor), ceiling)


@kernel
def _cubic(x: Real, c: tuple[float, ...], first: int) -> Real:
    return (c[first] + c[first + 1] * x) + (c[first + 2] + c[first + 3] * x) * (x * x)


@kernel
def _series(x: Real, coefficients: tuple[float, ...]) -> Real:
    """Σ c·xⁿ, four terms at a time (Estrin), which shortens the chain of dependent operations."""
    fourth_power = (x * x) * (x * x)
    value = _cubic(x, coefficients, len(coefficients) - 4)
    for first in range(len(coefficients) - 8, -1, -4):
        value = value * fourth_power + _cubic(x, coefficients, first)
    return value


@kernel
def _vector_exp(x: Real) -> Real:
    x = clamp(x, _EXP_LOW, _EXP_HIGH)
    rounded = x * (1.0 / math.log(2.0)) + _ROUNDER
    twos = rounded - _ROUNDER
    rest = x - twos * _LN2_HIGH - twos * _LN2_LOW
    scale: Real = _power_of_two(rounded)
    return _series(rest, _EXP_SERIES) * scale


@kernel
def _vector_log(x: Real) -> Real:
    mantissa, twos = _mantissa(x), _exponent(x)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    value = twos * math.log(2.0) + ratio * _series(ratio * ratio, _ATANH_SERIES)
    value = where(x < math.inf, value, x)
    return where(x < _SMALLEST_NORMAL, where(x < 0.0, math.nan, -math.inf), value)


@_compiled_as(math.exp, _vector_exp)
def exp(x: Real) -> Real:
    return _in_python(math.exp, x)


@_compiled_as(math.log, _vector_log)
def log(x: Real) -> Real:
    return _in_python(math.log, x)


@_compiled_as(math.sqrt, _root)
def sqrt(x: Real) -> Real:
    return _in_python(math.sqrt, x)


@kernel
def _vector_tanh(x: Real) -> Real:
    """Good to 1e-15 absolutely, not relatively."""
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


@_compiled_as(math.tanh, _vector_tanh)
def tanh(x: Real) -> Real:
    return _in_python(math.tanh, x)


@_compiled_as(bool, _any)
def any_lane(x: bool) -> bool:
    """Whether a condition holds for any member: for skipping work that would change no member."""
    return x


@kernel
def power(base: Real, exponent: Real) -> Real:
    """base ** exponent for a positive base."""
    return exp(exponent * log(base))


@kernel
def arctan(x: Real) -> Real:
    """To 1e-13: after four halvings of the angle, six terms of its series suffice."""
    for _ in range(4):
        x = x / (1.0 + sqrt(1.0 + x * x))
    y = x * x
    return 16.0 * x * (1.0 - y * (1 / 3 - y * (1 / 5 - y * (1 / 7 - y * (1 / 9 - y * (1 / 11))))))


@kernel
def cos(x: Real) -> Real:
    """To 1e-10 from −2π to 2π: a series at a sixteenth of the angle, which is then doubled four times."""
    y = x * x * (1.0 / 256.0)
    cosine = 1.0 - y * (1 / 2 - y * (1 / 24 - y * (1 / 720 - y * (1 / 40_320 - y * (1 / 3_628_800)))))
    for _ in range(4):
        cosine = 2.0 * cosine * cosine - 1.0
    return cosine
