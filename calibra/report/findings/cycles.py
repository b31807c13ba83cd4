"""An element's cycle in one basin: its boxes, and the mean yearly fluxes between them."""

from typing import NamedTuple

import pandas as pd

from calibra.report.stored import Stored

OUTSIDE = ""


class Cycle(NamedTuple):
    boxes: pd.DataFrame
    """`place` and mean `kg`, by group."""
    arrows: pd.DataFrame
    """`source, target, process, kg` a year, each pointing the way of its net flux."""

    def between(self, source: str, target: str) -> "pd.Series[float]":
        """By process, from one place to another: "water", "bed" or OUTSIDE."""
        start, end = (
            self.arrows[side].map(self.boxes["place"]).fillna(OUTSIDE) for side in ("source", "target")
        )
        return self.arrows[(start == source) & (end == target)].groupby("process")["kg"].sum()


def cycle_of(stored: Stored, element: str | None, basin: str | None) -> Cycle:
    pools = stored.require("pools", element=element, basin=basin)
    fluxes = stored.require("fluxes", element=pools["element"].iloc[0], basin=pools["basin"].iloc[0])
    years, group = pools["year"].nunique(), pools.groupby("pool")["group"].first()
    boxes = pools.groupby("group", sort=False).agg(place=("place", "first"), kg=("mean_kg", "sum"))
    ends = {side: fluxes[side].map(group).fillna(OUTSIDE) for side in ("source", "target")}
    forward = ends["source"] < ends["target"]
    net = fluxes.assign(
        source=ends["source"].where(forward, ends["target"]),
        target=ends["target"].where(forward, ends["source"]),
        kg=fluxes["kg"].where(forward, -fluxes["kg"]) / years,
    )
    net = (
        net[net["source"] != net["target"]].groupby(["source", "target", "process"])["kg"].sum().reset_index()
    )
    back = net["kg"] < 0
    arrows = net.assign(
        source=net["source"].mask(back, net["target"]),
        target=net["target"].mask(back, net["source"]),
        kg=net["kg"].abs(),
    )
    return Cycle(boxes.assign(kg=boxes["kg"] / years), arrows[arrows["kg"] > 0])
