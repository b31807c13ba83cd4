"""Lets members with the same physical parameters share one run of the physics."""

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.contract import Simulator
from calibra.ensemble.request import Request
from calibra.lanes import Layout
from calibra_lakes.lake.handover import Conditions
from calibra_lakes.lake.site import Site
from calibra_lakes.physics.driver import Physics


class SharedPhysics:
    """The physics always runs in lanes, even for one member or for the biology's scalar path.

    Turbulence amplifies round-off, so a run in floats would give the biology slightly different weather.
    """

    def __init__(self, site: Site) -> None:
        self._physics = Physics(site)
        self._last: tuple[bytes, Conditions] | None = None
        self.notes = self._physics.notes

    def alone(self, request: Request) -> Simulator:
        """Answers a request for the physics' own outputs, from members × basins × physical parameters."""
        return self._physics.simulator(request, in_lanes=True)

    def conditions(self, layout: Layout, batch: Floats) -> Conditions:
        """For the layout's rows of members × basins × physical parameters."""
        lanes = Layout(layout.rows, in_lanes=True)
        conditions = self._in_lanes(lanes, batch)
        if layout.in_lanes:
            return conditions
        return Conditions(*(np.ascontiguousarray(lanes.unpack(field)[0]) for field in conditions))

    def _in_lanes(self, layout: Layout, batch: Floats) -> Conditions:
        members = batch[layout.rows]
        if (members != members[0]).any():
            return self._physics.conditions(layout, batch)
        # Threads that race here compute the same thing, so they need no lock.
        key, last = members[0].tobytes(), self._last
        if last is None or last[0] != key:
            last = self._last = key, self._physics.conditions(layout, batch)
        return last[1]
