"""Hourly weather from whatever a user has, with an account of what was derived from what."""

from typing import NamedTuple

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.setting import Setting
from calibra.ensemble.starter import WeatherNeed
from calibra.errors import CalibraError
from calibra.tables import Table, samples_per_day
from calibra_lakes.lake import air, sun
from calibra_lakes.lake.checks import weather_faults
from calibra_lakes.lake.checks.record import records_of
from calibra_lakes.lake.checks.sunshine import refuse_wrong_size
from calibra_lakes.lake.checks.units import refuse_wrong_units
from calibra_lakes.lake.handover import HOURS
from calibra_lakes.lake.keys import BasinOptions

COLUMNS = {
    "air_temperature": "required",
    "wind_speed": "or wind_u and wind_v",
    "wind_u": "with wind_v, in place of wind_speed",
    "wind_v": "with wind_u, in place of wind_speed",
    "relative_humidity": "or dew_point",
    "dew_point": "in place of relative_humidity",
    "shortwave": "or cloud_cover",
    "cloud_cover": "in place of shortwave and longwave",
    "longwave": "optional",
    "pressure": "optional",
    "precipitation": "optional; it moves the level and falls as snow in frost",
    "snowfall": "optional, as water; it is added to a column that is called rain",
    "evaporation": "optional; it moves the level",
}
# With measured profiles the weather sets no temperature, so the constants stand in without being asked for.
NEEDS = {
    "wind_speed": WeatherNeed([["wind_speed"], ["wind_u", "wind_v"]], 3.0),
    "relative_humidity": WeatherNeed([["relative_humidity"], ["dew_point"]], 75.0),
    "cloud_cover": WeatherNeed([["shortwave"], ["cloud_cover"]], sun.USUAL_CLOUD),
}


class Weather(NamedTuple):
    """Days × hours; once stacked for a lake, basins × days × hours."""

    air_temperature: Floats
    """°C."""
    vapour: Floats
    """Vapour pressure, hPa."""
    pressure: Floats
    """hPa."""
    wind: Floats
    """m/s at 10 m."""
    shortwave: Floats
    """Downwelling, W/m²."""
    longwave: Floats
    """Downwelling, W/m²."""
    precipitation: Floats
    """m/d of water."""


class WeatherReader:
    """Reads one basin's weather. `notes` collects what was derived or assumed."""

    def __init__(self, setting: Setting, name: str, table: Table | None) -> None:
        self.setting, self.name, self.table = setting, name, table
        self.keys: BasinOptions = setting.basins[name]
        self.notes: list[str] = []
        records = records_of(table, self.keys.weather, setting.days) if table and self.keys.weather else {}
        refuse_wrong_units(records)
        self.latitude = self._latitude()
        if "shortwave" in records:
            refuse_wrong_size(records["shortwave"], self.latitude)
        self.faults = weather_faults(records, self.latitude)

    def read(self, surface_temperature: Floats | None = None) -> Weather:
        """A measured `surface_temperature` (by day) stands in when there is no air temperature."""
        if surface_temperature is None or self._has("air_temperature"):
            temperature = self._column("air_temperature")
        else:
            temperature = self._hourly(surface_temperature[:, None])
        vapour, shortwave = self._vapour(temperature), self._shortwave()
        return Weather(
            air_temperature=temperature,
            vapour=vapour,
            pressure=self._pressure(),
            wind=self._wind(),
            shortwave=shortwave,
            longwave=self._longwave(temperature, vapour, shortwave),
            precipitation=self._precipitation() / 1e3,
        )

    def evaporation(self, weather: Weather) -> Floats:
        """What lowers the level, in m for each day."""
        if self._has("evaporation"):
            return np.asarray(self._column("evaporation").mean(axis=1) / 1e3)
        if not self._has("precipitation"):
            self.notes.append(
                "With no precipitation given, rain, snow and evaporation leave the level alone."
            )
            return np.zeros(len(self.setting.days))
        hourly = (weather.air_temperature, weather.shortwave, weather.longwave, weather.pressure)
        drying = air.priestley_taylor(*(values.mean(axis=1) for values in hourly))
        self.notes.append(
            f"Evaporation for the water level, {365e3 * drying.mean():.0f} mm a year against "
            f"{365e3 * weather.precipitation.mean():.0f} mm of precipitation, is derived from radiation "
            "and air temperature (Priestley–Taylor)."
        )
        return drying

    def _latitude(self) -> float:
        if self.setting.options.latitude is not None:
            return float(self.setting.options.latitude)
        if not self._has("shortwave") or self.setting.days.month.nunique() < 12:
            cause = "latitude is needed, to place the sun. Add latitude = … (degrees north)."
            raise self.setting.file.error(cause, "model")
        latitude = sun.latitude_from(self.setting.days, self._column("shortwave"))
        self.notes.append(
            f"The latitude is estimated as {latitude:g}° from the brightest days. Better give it in [model]."
        )
        return latitude

    def _precipitation(self) -> Floats:
        """mm/d of water. A column that is called precipitation holds the snow already."""
        if self.table is None or not self._has("precipitation"):
            return self._hourly(0)
        only_rain = any("rain" in label.casefold() for label in self.table.labels.get("precipitation", ()))
        if not (only_rain and self._has("snowfall")):
            return self._column("precipitation")
        self.notes.append("Snowfall is added to the rain. Both fall as snow in frost.")
        return self._column("precipitation") + self._column("snowfall")

    def _wind(self) -> Floats:
        if self._has("wind_speed"):
            speed = self._column("wind_speed")
        elif self._has("wind_u") and self._has("wind_v"):
            self.notes.append("Wind speed is derived from its components.")
            speed = np.hypot(self._column("wind_u"), self._column("wind_v"))
        else:
            return self._assumed("wind_speed", "wind_speed, or wind_u and wind_v")
        factor = air.to_ten_metres(self.keys.wind_height)
        if factor != 1.0:
            self.notes.append(
                f"Wind at 10 m is derived as {factor:.3f} × that at {self.keys.wind_height:g} m."
            )
        return speed * factor

    def _vapour(self, temperature: Floats) -> Floats:
        if self._has("relative_humidity"):
            humidity = self._column("relative_humidity")
        elif self._has("dew_point"):
            self.notes.append("Humidity is derived from the dew point.")
            return air.saturation_pressure(self._column("dew_point"))
        else:
            humidity = self._assumed("relative_humidity", "relative_humidity or dew_point")
        return humidity / 100.0 * air.saturation_pressure(temperature)

    def _shortwave(self) -> Floats:
        days = self.setting.days
        if self.table is None or not self._has("shortwave"):
            self.notes.append("Short-wave radiation is derived from cloud cover and latitude.")
            return sun.under_cloud(days, self.latitude, self._cloud())
        measured, clear = np.maximum(self._column("shortwave"), 0.0), sun.clear_sky(days, self.latitude)
        rows = samples_per_day(self.table)
        if rows >= HOURS or HOURS % rows:
            return measured
        self.notes.append("Short-wave radiation is spread over the hours by the height of the sun.")
        weight = clear.reshape(len(days), rows, -1) + 1e-6
        return np.asarray(measured * (weight / weight.mean(axis=2, keepdims=True)).reshape(clear.shape))

    def _longwave(self, temperature: Floats, vapour: Floats, shortwave: Floats) -> Floats:
        if self._has("longwave"):
            return self._column("longwave")
        if self._has("shortwave") and not self._has("cloud_cover"):
            self.notes.append("Cloud cover is derived from short-wave radiation and latitude.")
            cloud = sun.cloud_from(self.setting.days, self.latitude, shortwave)
        else:
            cloud = self._cloud()
        self.notes.append("Long-wave radiation is derived from air temperature, humidity and cloud cover.")
        return air.sky_radiation(temperature, vapour, cloud)

    def _cloud(self) -> Floats:
        if self._has("cloud_cover"):
            return self._column("cloud_cover")
        return self._assumed("cloud_cover", "shortwave or cloud_cover")

    def _pressure(self) -> Floats:
        if self._has("pressure"):
            return self._column("pressure")
        altitude = self.setting.options.altitude
        self.notes.append(f"Air pressure is derived from an altitude of {altitude:g} m.")
        return self._hourly(air.pressure_at(altitude))

    def _assumed(self, key: str, wanted: str) -> Floats:
        value = getattr(self.keys.assume, key)
        if value is None and self.keys.profiles is None:
            cause = (
                f"the weather has no column for {wanted}. Add one, name it with columns = {{ … }}, or state "
                f"a constant, such as assume = {{ {key} = {NEEDS[key].constant:g} }}."
            )
            raise self.setting.file.error(cause, "basins", self.name, "weather")
        value = NEEDS[key].constant if value is None else value
        self.notes.append(f"A constant {key} of {value:g} is assumed.")
        return self._hourly(value)

    def _has(self, column: str) -> bool:
        return self.table is not None and has_values(self.table, column)

    def _column(self, column: str) -> Floats:
        if self.table is None:
            raise CalibraError(f"Basin '{self.name}' has no weather, but needs {column}.")
        return self.setting.forcing(self.table, column, HOURS).reshape(-1, HOURS)

    def _hourly(self, values: float | Floats) -> Floats:
        return np.zeros((len(self.setting.days), HOURS)) + values


def has_values(table: Table, column: str) -> bool:
    return column in table.frame and bool(table.frame[column].notna().any())
