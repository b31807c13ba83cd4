"""Oxygen and carbonaceous oxygen demand in the water, after EUTRO5."""

from typing import Any, NamedTuple

from calibra.lanes import Real, maximum, where
from calibra_lakes.lake.chemistry import benson_krause, saturation, warmed
from calibra_lakes.lowqm.drivers import Day
from calibra_lakes.lowqm.parameters import Parameters
from calibra_lakes.lowqm.recycling import GROUPS

_REAERATION_THETA = 1.028


class Gases(NamedTuple):
    """mg O2/L."""

    oxygen: Real
    bod: Real


def unless_prescribed(oxygen: Real, day: Day) -> Real:
    return where(day.prescribed_oxygen == day.prescribed_oxygen, day.prescribed_oxygen, oxygen)


def breathe(gases: Gases, c: Any, day: Day, theta: Real, p: Parameters) -> Gases:
    """A whole day, as light is a daily mean. Sinks scale with new over old oxygen, so it stays positive."""
    respired, died = (
        p.oxygen_to_carbon
        * sum(getattr(p, f"{g}_{loss}") * getattr(c, one.name) for one, g in GROUPS.items())
        for loss in ("respiration", "mortality")
    )
    flushing, oxidation = (
        day.outflow / day.depth,
        p.bod_decay * theta * saturation(gases.oxygen, p.bod_oxygen),
    )
    bod = maximum(gases.bod + died - c.demand_met, 0.0) / (1.0 + flushing + oxidation)

    reaeration = p.reaeration * (day.reaeration_factor / day.depth)
    sinks = theta * respired + c.oxygen_used + oxidation * bod + p.sediment_oxygen_demand / day.depth
    sources = c.oxygen_made + (reaeration + day.inflow / day.depth) * day.oxygen_saturation
    old = gases.oxygen + 1e-12
    return Gases(
        unless_prescribed(
            (gases.oxygen + sources) * old / ((1.0 + flushing + reaeration) * old + sinks), day
        ),
        bod,
    )


def exchange_with_air(temperatures: Any) -> dict[str, list[Real]]:
    """The fields of `Day` that follow from the water's temperature in °C."""
    return {
        "oxygen_saturation": [benson_krause(one) for one in temperatures],
        "reaeration_factor": [warmed(_REAERATION_THETA, one) for one in temperatures],
    }
