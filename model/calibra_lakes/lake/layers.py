"""Cuts a basin into layers, and follows them as the level moves."""

from dataclasses import dataclass

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.limits import require_memory
from calibra.ensemble.setting import Setting
from calibra_lakes.lake.balance import Balance
from calibra_lakes.lake.handover import Indices
from calibra_lakes.lake.keys import BasinOptions
from calibra_lakes.lake.limits import MOST_LAYERS
from calibra_lakes.lake.shape import Shape

_BYTES_IN_A_LAYER_DAY = 400


@dataclass(frozen=True)
class Layers:
    """One basin's part of `Water`. Arrays by day start with the initial state, so have days + 1 rows."""

    floor: Floats
    floor_area: Floats
    bed_area: Floats
    level: Floats
    surface_area: Floats
    top: Indices
    volume: Floats
    thickness: Floats
    sediment_area: Floats
    withdrawal: Floats
    """Days × layers."""


def cut_layers(setting: Setting, name: str, shape: Shape, balance: Balance) -> Layers:
    keys: BasinOptions = setting.basins[name]
    level = shape.height_at(balance.volume)
    faces = _faces(setting, name, shape, float(level.max()))
    floor = faces[:-1]
    require_memory(
        _BYTES_IN_A_LAYER_DAY * len(floor) * len(level),
        f"the basin {name}",
        "Use thicker layers or fewer years.",
    )
    # A layer appears once it would be half full, so the top one is never thin.
    top = np.searchsorted(floor[1:] + 0.5 * np.diff(faces)[1:], level)
    layer = np.arange(len(floor))
    ceiling = np.where(
        layer < top[:, None], faces[1:], np.where(layer == top[:, None], level[:, None], floor)
    )
    floor_area = np.append(0.0, shape.area_at(floor[1:]))
    volume = shape.volume_at(ceiling) - shape.volume_at(floor)
    at_surface = layer == top[1:, None]
    over_sill = at_surface * 1.0
    if keys.sill_depth:
        passing = shape.volume_at(ceiling[1:]) - shape.volume_at(np.maximum(floor, -keys.sill_depth))
        over_sill = np.where(at_surface, volume[1:], np.maximum(passing, 0.0))
    outlet = np.searchsorted(floor[1:], -keys.outlet_depth) if keys.outlet_depth else len(floor)
    return Layers(
        floor=floor,
        floor_area=floor_area,
        bed_area=shape.area_at(faces[1:]) - floor_area,
        level=level,
        surface_area=shape.area_at(level),
        top=top,
        volume=volume,
        thickness=ceiling - floor,
        sediment_area=shape.area_at(ceiling) - floor_area,
        withdrawal=balance.spilled[:, None] * over_sill / over_sill.sum(axis=1, keepdims=True)
        + balance.released[:, None] * (layer == np.minimum(outlet, top[1:, None])),
    )


def _faces(setting: Setting, name: str, shape: Shape, highest: float) -> Floats:
    """The heights of the faces of full layers, from the bottom to about the highest level."""
    keys: BasinOptions = setting.basins[name]
    depth = -shape.bottom
    for key in ("thermocline_depth", "sill_depth", "outlet_depth"):
        value = getattr(keys, key) or 0.0
        if value > depth or (value == depth and key == "thermocline_depth"):
            cause = f"{value:g} m is not above the bottom, which lies at {depth:g} m."
            raise setting.file.error(cause, "basins", name, key)
    if keys.layers == "mixed":
        return np.array([-depth, 0.0])
    if keys.layers == "two":
        usual = 6.95 * (float(shape.area_at(0.0)) / 1e6) ** 0.185
        return np.array([-depth, -(keys.thermocline_depth or min(usual, 0.6 * depth)), 0.0])
    thickness = keys.layer_thickness or float(np.clip(depth / 30.0, 0.5, 2.0))
    if (count := (depth + max(highest, 0.0)) / thickness) > MOST_LAYERS:
        cause = (
            f"from {-depth:g} m up to its highest level, {highest:g} m, the basin would have {count:,.0f} "
            f"layers, and the limit is {MOST_LAYERS:,}. Raise layer_thickness, or check the flows."
        )
        raise setting.file.error(cause, "basins", name)
    lowest = int(np.ceil(0.5 - depth / thickness))
    steps = np.arange(lowest, max(int(np.ceil(highest / thickness - 0.5)), lowest) + 1)
    return np.append(-depth, steps * thickness)
