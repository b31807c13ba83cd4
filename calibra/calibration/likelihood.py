"""One variable's error model: what it assumes, what it estimates, and the likelihood that follows."""

from enum import IntEnum

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.calibration.error_distribution import ErrorDistribution, on_error_scale
from calibra.calibration.kalman_filter import Visits, log_densities
from calibra.calibration.keys import ErrorKeys
from calibra.calibration.likelihood_weights import Linearised
from calibra.errors import CalibraError
from calibra.study.priors import Prior
from calibra.study.space import Unknown, values_of
from calibra.tables import QUANTITIES

_DATES_FOR_AUTOCORRELATION = 20
_LONGEST_MEMORY = 365.0  # d. Slower errors could not be told from a wrong parameter.


class _Setting(IntEnum):
    SD = 0
    SHARED = 1
    DAYS = 2
    GROWTH = 3
    FREEDOM = 4


def choose_distribution(variable: str, keys: ErrorKeys, samples: pd.DataFrame) -> str:
    not_positive = samples[samples["value"] <= 0]
    if keys.distribution is None:
        concentration = variable in QUANTITIES and QUANTITIES[variable].unit in ("mg/L", "µg/L")
        return "lognormal" if concentration and variable != "oxygen" and not_positive.empty else "normal"
    if keys.distribution.startswith("log") and len(not_positive):
        first = not_positive.iloc[0]
        raise CalibraError(
            f"{first['file']}, line {first['line']}: {variable} is {first['value']:g}, and "
            f"{keys.distribution} errors need values above 0 ({len(not_positive)} are not). Write a value "
            'below detection as "<0.005", with your limit, or choose distribution = "normal".'
        )
    return keys.distribution


class ErrorModel:
    def __init__(self, variable: str, unit: str, keys: ErrorKeys, samples: pd.DataFrame) -> None:
        """`samples` are the variable's, each with the `slot` that holds its simulated value."""
        self.variable, self._keys = variable, keys
        self._distribution = choose_distribution(variable, keys, samples)
        self.logarithmic, self._student = (
            self._distribution.startswith("log"),
            "student" in self._distribution,
        )
        self._about_mean = self.logarithmic and keys.centre == "mean"
        samples = samples.assign(time=(samples["date"].dt.normalize() - pd.Timestamp(0)).dt.days)
        self.discounted = keys.discount
        self.weight: float | None = None
        """What a discounted sample counts for, once that is known."""
        modelled = keys.sd is None and not keys.discount
        shared = modelled if keys.shared_by_visit is None else keys.shared_by_visit
        long_enough = samples["time"].nunique() >= _DATES_FOR_AUTOCORRELATION
        persistent = modelled and long_enough if keys.autocorrelation is None else keys.autocorrelation

        place = ["basin"] if shared else ["basin", "station", "depth"]
        samples["series"] = samples.groupby(place, dropna=False).ngroup()
        samples = samples.sort_values(["series", "time", "censored"], kind="stable")
        self._visits = _visits(samples, persistent)
        self._shared = shared and bool((np.diff(self._visits.first) > 1).any())
        self._persistent = bool(np.isfinite(self._visits.gap).any())
        self.slots = samples["slot"].to_numpy()
        self._observed = samples["value"].to_numpy(np.float64)
        self._days = samples["time"].to_numpy(np.int64)
        self._measured = ~samples["censored"].to_numpy(bool)

        priors = self._priors(unit)
        self._estimated, self.unknowns = list(priors), tuple(priors.values())

    def __str__(self) -> str:
        keys, censored = self._keys, (~self._measured).sum()
        parts = [
            self._distribution + " about the mean" * self._about_mean,
            "sd estimated" if keys.sd is None else f"sd {keys.sd:g}",
            "growing with the value" * bool(keys.sd_growth),
            "partly shared within a visit" * self._shared,
            "autocorrelated" * self._persistent,
            "independent" * (not self._shared and not self._persistent and not self.discounted),
            "discounted for repeating each other" * self.discounted,
            "" if self.weight is None else f"so that {self.weight * len(self.slots):.0f} samples count",
            f"{censored} samples below a detection limit" * bool(censored),
        ]
        return ", ".join(filter(None, parts))

    def log_likelihood(self, simulated: Floats, z: Floats) -> Floats:
        """Up to a constant. `simulated` is members × slots, and `z` members × this model's unknowns."""
        settings = self._settings(z)
        scatter = self._scatter(np.take(simulated, self.slots, axis=1), settings)
        with np.errstate(invalid="ignore", over="ignore"):
            errors, slopes = scatter.normal_scores(self._observed)
        densities = np.empty(len(simulated))
        shared, days = settings[:, _Setting.SHARED].copy(), settings[:, _Setting.DAYS].copy()
        log_densities(np.ascontiguousarray(errors), self._visits, shared, days, densities)
        if slopes.shape[1] == 1:
            densities += slopes[:, 0] * self._measured.sum()
        else:
            densities += np.compress(self._measured, slopes, axis=1).sum(axis=1)
        return densities * (self.weight or 1.0)

    def linearised(self, simulated: Floats, z: Floats, step: float) -> Linearised:
        """The rows are a point, then a step up along each unknown, and then a step down along each."""
        scatter = self.scatter(np.take(simulated, self.slots, axis=1), z)
        with np.errstate(invalid="ignore", over="ignore"):
            errors = scatter.normal_scores(self._observed)[0]
        # Where a step fails, the other one serves alone.
        up, down = (np.ma.masked_invalid(side - errors[0]) for side in np.split(errors[1:], 2))
        slopes = np.ma.stack([up, -down]).mean(axis=0).filled(0.0).T / step
        return Linearised(errors[0], slopes, self._measured, self._days)

    def likely_z(self, simulated: Floats) -> Floats:
        """Scores for the unknowns that suit each member, so that a search need not look for them."""
        z = np.zeros((len(simulated), len(self.unknowns)))
        if self._keys.sd is None:
            model = on_error_scale(np.take(simulated, self.slots, axis=1), self.logarithmic)
            with np.errstate(over="ignore"):
                squares = (on_error_scale(self._observed, self.logarithmic) - model) ** 2
            z[:, 0] = self.unknowns[0].prior.score(np.sqrt(squares.mean(axis=1)))
        return z

    def scatter(self, simulated: Floats, z: Floats) -> ErrorDistribution:
        """How a new sample would scatter about each of members × values."""
        return self._scatter(simulated, self._settings(z))

    def _scatter(self, simulated: Floats, settings: Floats) -> ErrorDistribution:
        centre, scale = on_error_scale(simulated, self.logarithmic), settings[:, [_Setting.SD]]
        if self._keys.sd_growth:
            scale = scale + settings[:, [_Setting.GROWTH]] * np.abs(simulated)
        if self._about_mean:
            centre = centre - 0.5 * scale**2
        return ErrorDistribution(
            self.logarithmic, centre, scale, settings[:, [_Setting.FREEDOM]] if self._student else None
        )

    def _settings(self, z: Floats) -> Floats:
        keys = self._keys
        growth = np.nan if keys.sd_growth == "estimate" else keys.sd_growth
        settings = np.tile(
            [keys.sd or np.nan, 0.0, 1.0, growth, keys.degrees_of_freedom or np.nan], (len(z), 1)
        )
        settings[:, self._estimated] = values_of(self.unknowns, z)
        return settings

    def _priors(self, unit: str) -> dict[_Setting, Unknown]:
        """Wide, and scaled by the calibration samples alone."""
        priors = {}
        if self._keys.sd is None:
            size = 1.0 if self.logarithmic else float(np.sqrt(np.mean(self._observed**2))) or 1.0
            variation = 1.0 if self.logarithmic else float(np.std(self._observed)) or size
            prior = Prior("loguniform", 1e-4 * max(variation, 1e-6 * size), 30.0 * size)
            priors[_Setting.SD] = prior, "1" if self.logarithmic else unit
        if self._shared or self._persistent:
            priors[_Setting.SHARED] = Prior("uniform", 0.0, 0.999), "1"
        if self._persistent:
            gaps = self._visits.gap[np.isfinite(self._visits.gap)]
            shortest = float(np.median(gaps)) / 4.0
            longest = max(min(_LONGEST_MEMORY, float(gaps.sum()) / 10.0), 8.0 * shortest)
            priors[_Setting.DAYS] = Prior("loguniform", shortest, longest), "d"
        if self._keys.sd_growth == "estimate":
            priors[_Setting.GROWTH] = Prior("loguniform", 1e-3, 3.0), "1"
        if self._student and self._keys.degrees_of_freedom is None:
            priors[_Setting.FREEDOM] = Prior("loguniform", 2.0, 50.0), "1"
        name = f"{self.variable}_error"
        return {key: Unknown(f"{name}_{key.name.lower()}", "", *prior) for key, prior in priors.items()}


def _visits(samples: pd.DataFrame, persistent: bool) -> Visits:
    visits = samples.groupby(["series", "time"])["censored"].agg(["size", "sum"]).reset_index()
    ends = visits["size"].cumsum().to_numpy(np.int64)
    gap = visits.groupby("series")["time"].diff().fillna(np.inf).to_numpy(np.float64)
    gap = gap.copy() if persistent else np.full(len(gap), np.inf)
    return Visits(np.append(0, ends), ends - visits["sum"].to_numpy(np.int64), gap)
