"""One variable's error model: what it assumes, what it estimates, and the likelihood that follows."""

import dataclasses
from enum import IntEnum

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.calibration.error_covariance import Cells
from calibra.calibration.error_distribution import ErrorDistribution, on_error_scale
from calibra.calibration.kalman_filter import Visits, whiten
from calibra.calibration.keys import ErrorKeys
from calibra.calibration.sandwich import Sandwich
from calibra.errors import CalibraError
from calibra.study.priors import Prior
from calibra.study.space import Unknown, values_of
from calibra.tables import QUANTITIES

_DATES_FOR_AUTOCORRELATION = 20
_DEPTH_CLASSES = 6
_LONGEST_MEMORY = 365.0  # d. Slower errors could not be told from a wrong parameter.


class _Setting(IntEnum):
    SD = 0
    SHARED = 1
    DAYS = 2
    GROWTH = 3
    FREEDOM = 4


def is_concentration(variable: str) -> bool:
    return variable in QUANTITIES and QUANTITIES[variable].unit in ("mg/L", "µg/L")


def choose_distribution(variable: str, keys: ErrorKeys, samples: pd.DataFrame) -> str:
    not_positive = samples[samples["value"] <= 0]
    if keys.distribution is None:
        return (
            "lognormal"
            if is_concentration(variable) and variable != "oxygen" and not_positive.empty
            else "normal"
        )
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
        long_enough = samples["time"].nunique() >= _DATES_FOR_AUTOCORRELATION
        unsaid = keys.sd is None and keys.shared_by_visit is None and keys.autocorrelation is None
        repeated = long_enough or bool(samples.duplicated(["basin", "time"]).any())
        self.discounted = bool(unsaid and repeated if keys.discount is None else keys.discount)
        modelled = keys.sd is None and not self.discounted
        shared = modelled if keys.shared_by_visit is None else keys.shared_by_visit
        persistent = modelled and long_enough if keys.autocorrelation is None else keys.autocorrelation

        place = ["basin"] if shared else ["basin", "station", "depth"]
        samples["series"] = samples.groupby(place, dropna=False).ngroup()
        samples = samples.sort_values(["series", "time", "censored"], kind="stable")
        self._visits = _visits(samples, persistent)
        self._shared = shared and bool((np.diff(self._visits.first) > 1).any())
        self._persistent = bool(np.isfinite(self._visits.gap).any())
        self.slots = samples["slot"].to_numpy()
        self._observed = samples["value"].to_numpy(np.float64)
        self._places = samples[["basin", "time", "depth"]]
        self._never_negative = is_concentration(variable) and bool((self._observed >= 0).all())
        self.sandwich = self._first_weights() if self.discounted else None
        self._offset, self._adjusted = 0.0, False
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
            f"so that about {self.sandwich.counted:.0f} samples count"
            if self.sandwich and self._adjusted
            else "",
            f"{censored} samples below a detection limit" * bool(censored),
        ]
        return ", ".join(filter(None, parts))

    def _first_weights(self) -> Sandwich:
        """Until there is a fit to judge by, a month of one basin counts for no more than two samples."""
        months = len((self._places[["basin"]].assign(month=self._places["time"] // 30)).drop_duplicates())
        return Sandwich.even(len(self.slots), min(2.0 * months / len(self.slots), 1.0))

    def _unweighed(self, simulated: Floats, z: Floats) -> tuple[Floats, Floats]:
        settings = self._settings(z)
        scatter = self._scatter(np.take(simulated, self.slots, axis=1), settings)
        with np.errstate(invalid="ignore", over="ignore"):
            errors, slopes = scatter.normal_scores(self._observed)
        errors, rest = np.ascontiguousarray(errors), np.empty(len(errors))
        whiten(
            errors, self._visits, settings[:, _Setting.SHARED].copy(), settings[:, _Setting.DAYS].copy(), rest
        )
        if slopes.shape[1] == 1:
            return errors, rest + slopes[:, 0] * self._measured.sum()
        return errors, rest + np.compress(self._measured, slopes, axis=1).sum(axis=1)

    def residuals(self, simulated: Floats, z: Floats) -> tuple[Floats, Floats]:
        """r and a rest, such that the log likelihood is the rest − ½ Σ r², up to a constant.

        `simulated` is members × slots, or one row for all, and `z` members × this model's unknowns.
        """
        errors, rest = self._unweighed(simulated, z)
        if self.sandwich is None:
            return errors, rest
        with np.errstate(invalid="ignore", over="ignore"):
            return self.sandwich.weighed(errors), rest * (
                self.sandwich.counted / len(self.slots)
            ) + self._offset

    def log_likelihood(self, simulated: Floats, z: Floats) -> Floats:
        return log_likelihood_of(*self.residuals(simulated, z))

    def discount(self, simulated: Floats, z: Floats, step: float, covariance: Floats) -> None:
        """Weighs the errors anew, at the first of the rows that `slopes_of` takes.

        There the log likelihood is that of independent errors, so that it compares between fits.
        """
        errors, rest = self._unweighed(simulated, z)
        self.sandwich = Sandwich.fitted_to(
            Cells.of(self._places), errors[0], slopes_of(errors, step), covariance
        )
        self._offset += float(
            log_likelihood_of(errors[:1], rest[:1])[0] - self.log_likelihood(simulated[:1], z[:1])[0]
        )
        self._adjusted = True

    def spread_by_depth(self, simulated: Floats, z: Floats) -> list[list[float]]:
        """Depths in m, and the factor on the sd at each, from one member's errors. Empty without profiles."""
        depths = self._places["depth"].to_numpy(np.float64)
        if self._keys.sd is not None or len(np.unique(depths[np.isfinite(depths)])) < 2:
            return []
        errors = self.scatter(np.take(simulated, self.slots, axis=1), z).standardised(self._observed)[0]
        squares = pd.DataFrame({"depth": depths, "square": errors**2})[self._measured].dropna()
        if not squares["square"].any():
            return []
        layers = squares.groupby(pd.cut(np.sqrt(squares["depth"].abs()), _DEPTH_CLASSES), observed=True)
        # A layer with few samples stays near the common sd.
        relative = (layers["square"].sum() / squares["square"].mean() + 10.0) / (layers.size() + 10.0)
        return [layers["depth"].mean().tolist(), np.sqrt(relative).tolist()]

    def likely_z(self, simulated: Floats) -> Floats:
        """Scores for the unknowns that suit each member, so that a search need not look for them."""
        z = np.zeros((len(simulated), len(self.unknowns)))
        if self._keys.sd is None:
            model = on_error_scale(np.take(simulated, self.slots, axis=1), self.logarithmic)
            with np.errstate(over="ignore"):
                squares = (on_error_scale(self._observed, self.logarithmic) - model) ** 2
            z[:, 0] = self.unknowns[0].prior.z(np.sqrt(squares.mean(axis=1)))
        return z

    def scatter(self, simulated: Floats, z: Floats) -> ErrorDistribution:
        """How a new sample would scatter about each of members × values."""
        scatter = self._scatter(simulated, self._settings(z))
        return dataclasses.replace(scatter, lowest=0.0) if self._never_negative else scatter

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


def log_likelihood_of(residuals: Floats, rest: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(rest - 0.5 * np.einsum("ij,ij->i", residuals, residuals))


def slopes_of(values: Floats, step: float) -> Floats:
    """Columns × unknowns. The rows are a point, a step up along each unknown, and a step down along each."""
    up, down = np.split(values[1:] - values[0], 2)
    # Where a step fails, the other one serves alone.
    up, down = np.where(np.isfinite(up), up, -down), np.where(np.isfinite(down), down, -up)
    return np.asarray(np.nan_to_num((up - down).T / (2.0 * step), posinf=0.0, neginf=0.0))


def _visits(samples: pd.DataFrame, persistent: bool) -> Visits:
    visits = samples.groupby(["series", "time"])["censored"].agg(["size", "sum"]).reset_index()
    ends = visits["size"].cumsum().to_numpy(np.int64)
    gap = visits.groupby("series")["time"].diff().fillna(np.inf).to_numpy(np.float64)
    gap = gap.copy() if persistent else np.full(len(gap), np.inf)
    return Visits(np.append(0, ends), ends - visits["sum"].to_numpy(np.int64), gap)
