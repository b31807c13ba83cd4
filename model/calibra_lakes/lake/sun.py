"""Sunlight from date, latitude and cloud (Rosati and Miyakoda 1988; Reed 1977)."""

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra_lakes.lake.handover import HOURS

SOLAR_CONSTANT = 1350.0  # W/m²
USUAL_CLOUD = 0.65
_SAMPLES_PER_HOUR = 4


def declination(day_of_year: Floats) -> Floats:
    """Degrees."""
    return 23.44 * np.sin(2.0 * np.pi * (day_of_year - 81) / 365.0)


def daylight_share(days: pd.DatetimeIndex, latitude: float) -> Floats:
    """The share of each day between sunrise and sunset."""
    tilt = np.radians(declination(days.day_of_year.to_numpy(np.float64)))
    sunset: Floats = np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(tilt), -1.0, 1.0))
    return sunset / np.pi


def top_of_atmosphere(days: pd.DatetimeIndex, latitude: float) -> Floats:
    """Each day's mean radiation on a level surface above the air, W/m²."""
    day = days.day_of_year.to_numpy(np.float64)
    tilt, north, sunset = (
        np.radians(declination(day)),
        np.radians(latitude),
        np.pi * daylight_share(days, latitude),
    )
    nearness = 1.0 + 0.033 * np.cos(2.0 * np.pi * day / 365.0)
    exposure = sunset * np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.sin(sunset)
    return np.asarray(SOLAR_CONSTANT / np.pi * nearness * exposure)


def clear_sky(days: pd.DatetimeIndex, latitude: float) -> Floats:
    """Days × hours: mean short-wave radiation under a clear sky, W/m². Noon is at 12:00."""
    tilt, north = np.radians(declination(np.arange(1.0, 367.0)))[:, None], np.radians(latitude)
    hours = (np.arange(HOURS * _SAMPLES_PER_HOUR) + 0.5) / _SAMPLES_PER_HOUR
    sine = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(np.pi * (hours / 12.0 - 1.0))
    sine = np.maximum(sine, 0.0)
    radiation = SOLAR_CONSTANT * sine * 0.5 * (0.91 + 0.7 ** (1.0 / np.maximum(sine, 1e-3)))
    by_hour: Floats = radiation.reshape(-1, HOURS, _SAMPLES_PER_HOUR).mean(axis=2)
    return by_hour[days.day_of_year.to_numpy(np.int64) - 1]


def under_cloud(days: pd.DatetimeIndex, latitude: float, cloud: Floats) -> Floats:
    """Days × hours: short-wave radiation, W/m², for a cloud cover of 0 to 1."""
    passed = np.minimum(1.0, _cloudless(days, latitude)[:, None] - 0.62 * cloud)
    return clear_sky(days, latitude) * passed


def cloud_from(days: pd.DatetimeIndex, latitude: float, shortwave: Floats) -> Floats:
    """Days × 1: the cloud cover that explains each day's radiation. In polar night, the usual cover."""
    clear = clear_sky(days, latitude).mean(axis=1)
    cloud = (_cloudless(days, latitude) - shortwave.mean(axis=1) / np.maximum(clear, 1.0)) / 0.62
    return np.where(clear > 10.0, np.clip(cloud, 0.0, 1.0), USUAL_CLOUD)[:, None]


def latitude_from(days: pd.DatetimeIndex, shortwave: Floats) -> float:
    """The latitude whose clear sky best matches the brightest day of each calendar month."""

    def brightest(by_hour: Floats) -> Floats:
        return pd.Series(by_hour.mean(axis=1)).groupby(days.month).max().to_numpy(float)

    measured, candidates = brightest(shortwave), np.arange(-80.0, 81.0)
    misfits = [np.sum((brightest(clear_sky(days, north)) - measured) ** 2) for north in candidates]
    return float(candidates[np.argmin(misfits)])


def _cloudless(days: pd.DatetimeIndex, latitude: float) -> Floats:
    noon_elevation = 90.0 - np.abs(latitude - declination(days.day_of_year.to_numpy(float)))
    return 1.0 + 0.0019 * np.maximum(noon_elevation, 0.0)
