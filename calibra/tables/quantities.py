"""The quantities that tables hold: standard units, other names and believable values."""

from dataclasses import dataclass, field, replace
from math import inf

Range = tuple[float, float]
ANY: Range = (-inf, inf)
NOT_NEGATIVE: Range = (0.0, inf)

# g/mol of whatever a concentration can be counted as
MOLAR_MASS = {
    "C": 12.011, "N": 14.007, "P": 30.974, "Si": 28.085, "O2": 31.998,
    "NH3": 17.031, "NH4": 18.039, "NO3": 62.004, "PO4": 94.970, "SiO2": 60.083,
}  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    """Something measured, and the unit it has once read. With the unit "" values pass unconverted."""

    name: str
    unit: str
    description: str
    aliases: tuple[str, ...] = ()
    typical: Range = field(default=ANY, kw_only=True)
    """Where a record's median lies in nearly every lake; a median outside hints at a wrong unit."""
    possible: Range = field(default=ANY, kw_only=True)
    """What forcing can physically be."""
    substance: str = field(default="", kw_only=True)
    """The key of MOLAR_MASS that a concentration is counted as."""


def _concentration(name: str, description: str, aliases: str, typical: Range, substance: str) -> Quantity:
    return Quantity(name, "mg/L", description, _split(aliases), typical=typical, substance=substance)


def _other(
    name: str, unit: str, description: str, aliases: str, possible: Range, typical: Range = ANY
) -> Quantity:
    return Quantity(name, unit, description, _split(aliases), typical=typical, possible=possible)


def _split(aliases: str) -> tuple[str, ...]:
    return tuple(aliases.split(", ")) if aliases else ()


# fmt: off
_IN_THE_LAKE = (
    _other("temperature", "°C", "Water temperature",
           "temp, water temperature, water temp, wtemp, wtr, Tw, temperatur, temperature water, "
           "temp water, SST", (-5, 60), (-2, 40)),
    _other("chlorophyll", "µg/L", "Chlorophyll a",
           "Chl-a, Chl, chlorophyll a, KlfA, klorofyll, klorofyll a, PHY_tchla", ANY, (0.1, 500)),
    _concentration("oxygen", "Dissolved oxygen",
                   "DO, O2, dissolved oxygen, dissolved oxygen DO, doobs, OXY_oxy", (0.02, 25), "O2"),
    _concentration("total_p", "Total phosphorus, as P",
                   "TP, Tot-P, P-tot, total phosphorus, phosphorus total, phosphate total, TOT_tp, total "
                   "phosphorous, "
                   "total phosphorus unfiltered, total phosphorous unfiltered",
                   (0.001, 2), "P"),
    _concentration("phosphate", "Phosphate, as P",
                   "PO4-P, PO4, SRP, DIP, DRP, FRP, ortho-P, orthophosphate, phosphate-P, phosphate ortho, "
                   "soluble reactive phosphorus, dissolved reactive phosphorus, PHS_frp",
                   (0.0002, 1.5), "P"),
    _concentration("total_n", "Total nitrogen, as N",
                   "TN, Tot-N, N-tot, total nitrogen, nitrogen total, TOT_tn, "
                   "total nitrogen unfiltered", (0.03, 30), "N"),
    _concentration("dissolved_n", "Dissolved inorganic nitrogen, as N",
                   "DIN, dissolved inorganic nitrogen", (0.001, 20), "N"),
    _concentration("ammonium", "Ammonium, as N",
                   "NH4-N, NH4, NH3-N, NH3, ammonium-N, ammonia, ammonia-N, NIT_amm", (0.0005, 5), "N"),
    _concentration("nitrate", "Nitrate and nitrite, as N",
                   "NO3-N, NO3, NOx, NOx-N, NO2+NO3-N, NO3+NO2-N, NO23-N, nitrate-N, nitrate+nitrite-N, "
                   "NIT_nit, NO3NO2, NO2NO3, NNN", (0.0005, 20), "N"),
    _concentration("kjeldahl_n", "Kjeldahl nitrogen, as N",
                   "TKN, Kjeldahl nitrogen, total Kjeldahl nitrogen, Kjeldahl nitrogen total",
                   (0.02, 20), "N"),
    _concentration("total_dissolved_n", "Dissolved nitrogen, organic too, as N",
                   "TDN, total dissolved nitrogen, total nitrogen filtered", (0.02, 30), "N"),
    _concentration("particulate_n", "Particulate nitrogen, as N", "particulate nitrogen", (0.002, 10), "N"),
    _concentration("dissolved_p", "Dissolved phosphorus, organic too, as P",
                   "TDP, total dissolved phosphorus, total phosphorus filtered, total phosphorous filtered",
                   (0.0003, 1.5), "P"),
    _concentration("particulate_p", "Particulate phosphorus, as P",
                   "PP, Part-P, particulate phosphorus", (0.0003, 1.5), "P"),
    _concentration("silica", "Dissolved silica, as Si",
                   "Si, SiO2, SiO2-Si, DSi, silicate, silicon, SIL_rsi", (0.02, 40), "Si"),
    _concentration("solids", "Suspended solids",
                   "SS, TSS, SPM, suspended solids, total suspended solids", (0.1, 500), ""),
    _concentration("organic_n", "Organic nitrogen, as N", "org-N, organic nitrogen", (0.01, 15), "N"),
    _concentration("organic_p", "Organic phosphorus, as P", "org-P, organic phosphorus", (0.0005, 1), "P"),
    _concentration("organic_c", "Organic carbon, as C",
                   "TOC, org-C, organic carbon, total organic carbon, carbon total organic, TOT_toc",
                   (0.1, 100), "C"),
    _other("secchi_depth", "m", "Secchi depth",
           "Secchi, Secchi disk depth, depth Secchi disk depth, siktdyp, siktdjup",
           NOT_NEGATIVE, (0.05, 45)),
    _other("ice_thickness", "m", "Ice thickness", "ice height", NOT_NEGATIVE, (0, 6)),
)
_AROUND_THE_LAKE = (
    _other("air_temperature", "°C", "Air temperature",
           "AirTemp, AirT, Tair, Ta, temp air, Tmean, Tavg, T2m, mean temperature", (-80, 60), (-30, 38)),
    _other("dew_point", "°C", "Dew point", "dew point temperature, Tdew", (-90, 45), (-40, 30)),
    _other("relative_humidity", "%", "Relative humidity",
           "RH, RelHum, humidity, rel humidity, relative humidity 2m", (0, 110), (1.5, 100)),
    _other("wind_speed", "m/s", "Wind speed at 10 m",
           "wind, U10, wind speed 10m, ten meter elevation wind speed", (0, 90)),
    _other("wind_u", "m/s", "Eastward wind at 10 m", "uwind, ten meter uwind vector", (-90, 90)),
    _other("wind_v", "m/s", "Northward wind at 10 m", "vwind, ten meter vwind vector", (-90, 90)),
    _other("shortwave", "W/m²", "Downwelling shortwave radiation",
           "global radiation, solar radiation, shortwave radiation, shortwave radiation downwelling, SW",
           (0, 1600)),
    _other("longwave", "W/m²", "Downwelling longwave radiation",
           "longwave radiation, longwave radiation downwelling, LW", (40, 700)),
    _other("cloud_cover", "1", "Cloud cover, 0 to 1", "cloud, clouds, cloudiness, cloud fraction", (0, 1)),
    _other("pressure", "hPa", "Air pressure at the lake",
           "air pressure, AirPres, barometric pressure, surface level barometric pressure", (400, 1100)),
    _other("precipitation", "mm/d", "Precipitation", "precip, prec, rain, rainfall", NOT_NEGATIVE),
    _other("snowfall", "mm/d", "Snowfall", "snow", NOT_NEGATIVE),
    _other("evaporation", "mm/d", "Evaporation", "evap", ANY),
    _other("flow", "m³/s", "Flow", "Q, discharge, inflow, outflow", (0, 400_000)),
    _other("volume", "m³", "Volume", "storage", NOT_NEGATIVE),
    _other("area", "m²", "Area", "A, Az, surface area, bathymetry area", NOT_NEGATIVE),
    _other("depth", "m", "Depth below the surface", "z, sample depth, dyp, djup, tiefe", ANY),
    _other("elevation", "m", "Elevation", "H, elev, stage, level, water level, height", ANY),
)
# fmt: on

QUANTITIES: dict[str, Quantity] = {quantity.name: quantity for quantity in (*_IN_THE_LAKE, *_AROUND_THE_LAKE)}
IN_THE_LAKE = {quantity.name: quantity for quantity in _IN_THE_LAKE}

# Among observations, a name such as A, Q or storage is more likely a user's own variable than an alias.
OBSERVABLE = QUANTITIES | {quantity.name: replace(quantity, aliases=()) for quantity in _AROUND_THE_LAKE}
