"""Flows and levels that no lake of this size can have."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.tables.account import setting
from calibra.tables.faults import Fault, name_spans
from calibra_lakes.lake.checks.record import Record, simulated, spans_of
from calibra_lakes.lake.handover import DAY

_UNITS = ("m³/d", "L/s", "cfs", "ML/d")
# Residence times in days. Only a pool behind a weir is flushed faster, and then its gauge states a unit.
_SHORTEST, _SHORTEST_IF_ASSUMED, _LONGEST = 0.25, 2.0, 2000 * 365.0
_BELIEVABLE = (5.0, 50 * 365.0)
_SPIKE = 50.0  # times the flow that one day in a hundred exceeds
_DRAWDOWN = 1.0 / 3.0  # of the depth


def flow_faults(streams: Sequence[Record], volume: float, basin: str) -> list[Fault]:
    """`volume` is the basin's, in m³."""
    means = [float(np.nan_to_num(_mean_flow(stream))) for stream in streams]
    if not any(means):
        return []
    largest, residence = streams[int(np.argmax(means))], volume / (sum(means) * DAY)
    finding = (
        f"averages {max(means):.4g} m³/s from {largest.run.min():%Y-%m-%d} to {largest.run.max():%Y-%m-%d}, "
        f"which gives {basin} ({volume:.3g} m³) a residence time of {duration(residence)}"
    )
    if residence < (_SHORTEST if largest.stated_unit else _SHORTEST_IF_ASSUMED):
        return [_too_much(largest, finding, volume)]
    if residence > _LONGEST and len(largest.run) >= 360:
        return [largest.whole_fault(finding, "Check the unit of the flow and that of the lake's area.")]
    return [fault for stream in streams for fault in _spikes(stream, volume)]


def duration(days: float) -> str:
    for unit, length in (("years", 365.25), ("days", 1.0), ("hours", 1 / 24), ("minutes", 1 / 1440)):
        if days >= 2 * length:
            return f"{days / length:,.{int(days < 10 * length)}f} {unit}"
    return f"{days * DAY:.2g} seconds"


def _mean_flow(stream: Record) -> float:
    return float(simulated(stream.table.frame["flow"], stream.run).mean())


def _too_much(stream: Record, finding: str, volume: float) -> Fault:
    flows = {unit: stream.read_as(unit, np.array([_mean_flow(stream)])) for unit in _UNITS}
    times = {unit: volume / (flow[0] * DAY) for unit, flow in flows.items() if flow is not None}
    fitting = {unit: days for unit, days in times.items() if _BELIEVABLE[0] <= days <= _BELIEVABLE[1]}
    if not fitting:
        return stream.whole_fault(finding, "Check the unit of the flow and that of the lake's area.")
    choices = " or ".join(
        f"{unit.replace('/d', '/day')} ({duration(days)})" for unit, days in fitting.items()
    )
    remedy = (
        f"The flow could be in {choices}. State its unit, as in "
        f"{setting('units', stream.label, next(iter(fitting)))}. "
        "If it is in m³/s, check the unit of the lake's area."
    )
    sure = len(fitting) == 1 and not stream.stated_unit
    return stream.whole_fault(
        finding, remedy, {"units": {stream.label: next(iter(fitting))}} if sure else None
    )


def _spikes(stream: Record, volume: float) -> list[Fault]:
    flowing = stream.daily[stream.daily > 0.0]
    if len(flowing) < 200:
        return []
    spikes = simulated(
        flowing[flowing > max(_SPIKE * flowing.quantile(0.99), 0.5 * volume / DAY)], stream.run
    )
    finding = f"reaches {spikes.max():.4g} m³/s, over {_SPIKE:g} times its usual floods"
    return stream.faults(spikes.index, finding, unless="there was such a flood")


def level_faults(
    name: str, file: str, days: pd.DatetimeIndex, depth: Floats, volume: Floats, *, released: bool
) -> list[Fault]:
    """`depth` (m) and `volume` (m³) are at the start and after each day. `file` is the table to blame."""
    highest = np.maximum.accumulate(depth)
    low = (depth < (1.0 - _DRAWDOWN) * highest)[1:]
    if not low.any():
        return []
    lowest = int(np.argmin(depth / highest))
    full = lowest - int(np.argmax(depth[lowest::-1]))
    lack = (volume[full] - volume[lowest]) / ((lowest - full) * DAY)
    spans = spans_of(days[low].unique().sort_values())
    finding = (
        f"the level of {name} falls by {highest[lowest] - depth[lowest]:.2g} of its {highest[lowest]:.3g} m "
        f"by {days[lowest - 1]:%Y-%m-%d}, and is down by over a third: {name_spans(spans)}."
    )
    remedy = f"Unless the lake does fall so far, its water balance lacks {lack:.2g} m³/s. " + (
        "Add the missing inflow, check the units of the flows, or remove `outflow` to let the lake spill."
        if released
        else "Add the missing inflow or groundwater, or check the units of precipitation and evaporation."
    )
    return [Fault(file, "level", finding, remedy, spans)]
