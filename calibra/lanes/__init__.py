"""Equations written once, and compiled for one float or for a SIMD vector of ensemble members.

A value typed `Real` is a float on the scalar path and a vector of `WIDTH` members on the lanes path.
Members advance in lockstep, so a kernel chooses between `Real` values with `where`, never with `if`.
"""

from calibra.lanes.arrays import Block, Real, Reals, as_reals, gather, scatter
from calibra.lanes.blocks import Layout, blocks
from calibra.lanes.compiling import entry, kernel
from calibra.lanes.functions import (
    any_lane,
    arctan,
    clamp,
    cos,
    exp,
    log,
    maximum,
    minimum,
    power,
    seldom,
    sqrt,
    tanh,
    where,
)
from calibra.lanes.loops import ascending, descending
from calibra.lanes.vector import WIDTH

__all__ = [
    "WIDTH",
    "Block",
    "Layout",
    "Real",
    "Reals",
    "any_lane",
    "arctan",
    "as_reals",
    "ascending",
    "blocks",
    "clamp",
    "cos",
    "descending",
    "entry",
    "exp",
    "gather",
    "kernel",
    "log",
    "maximum",
    "minimum",
    "power",
    "scatter",
    "seldom",
    "sqrt",
    "tanh",
    "where",
]
