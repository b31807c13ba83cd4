"""How a stream's phosphorus and nitrogen divide between the model's pools, in g/m³."""

from typing import Any

from calibra.lanes import Real, minimum, where
from calibra_lakes.ecology.declarations import N_PER_C, P_PER_C

STREAM_COLUMNS = ("total_p", "total_n", "bound_p", "dissolved_n", "oxygen")
"""The last three are NaN where the stream's table cannot tell.

`bound_p` is the most P that may be detritus.
"""


def _known(value: Real, otherwise: Real) -> Real:
    return where(value == value, value, otherwise)


def _bound_n(p: Any, stream: Any) -> Real:
    bound: Real = p.nitrogen_load_factor * (stream.total_n - _known(stream.dissolved_n, 0.0))
    return bound


def mineral_p(p: Any, stream: Any) -> Real:
    """Measured phosphate is never bound to clay."""
    bound: Real = p.phosphorus_load_factor * p.mineral_p_share * _known(stream.bound_p, stream.total_p)
    return bound


def _less_mineral(phosphorus: Real, p: Any, stream: Any) -> Real:
    return _beyond(phosphorus, mineral_p(p, stream)) if hasattr(p, "mineral_p_share") else phosphorus


def detritus(p: Any, stream: Any) -> Real:
    """It has fixed ratios, so it takes as much as the scarcer of its two nutrients allows."""
    bound_p = p.phosphorus_load_factor * _known(stream.bound_p, p.inflow_particulate_share * stream.total_p)
    return minimum(_less_mineral(bound_p, p, stream) / P_PER_C, _bound_n(p, stream) / N_PER_C)


def _beyond(total: Real, part: Real) -> Real:
    """Round-off cannot make it negative."""
    return total - minimum(part, total)


def phosphate(p: Any, stream: Any) -> Real:
    total = _less_mineral(p.phosphorus_load_factor * stream.total_p, p, stream)
    return _beyond(total, P_PER_C * detritus(p, stream))


def _left_over_n(p: Any, stream: Any) -> Real:
    return _beyond(_bound_n(p, stream), N_PER_C * detritus(p, stream))


def dissolved_n(p: Any, stream: Any) -> Real:
    measured = stream.dissolved_n == stream.dissolved_n
    return where(measured, p.nitrogen_load_factor * stream.dissolved_n, _left_over_n(p, stream))


def not_admitted(p: Any, stream: Any) -> Real:
    """The organic nitrogen that the pools have no place for."""
    return where(stream.dissolved_n == stream.dissolved_n, _left_over_n(p, stream), 0.0)


def oxygen(p: Any, stream: Any) -> Real:
    return _known(stream.oxygen, stream.saturated)
