"""A map that straightens curved ridges and evens out funnels: a triangular transport map.

Lake models trade one parameter against another along curves, which no normal proposal can follow. Here each
direction's centre is a quadratic of the wider directions before it, and its log width is linear in them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from calibra.arrays import Floats

_MOST_DRIVERS = 16  # directions whose products count; the narrow ones bend nothing
_REACH = 4.0  # sds, beyond which the bends level off
_SHRINKAGE = 1.0
_WEIGHT_OF_MISFIT = 4.0
_ITERATIONS = 30


def _terms(white: Floats) -> tuple[Floats, Floats]:
    """What the centres, and what the log widths, are linear in."""
    levelled, ones = white.clip(-_REACH, _REACH), np.ones((len(white), 1))
    later, earlier = np.tril_indices(min(white.shape[1], _MOST_DRIVERS))
    products = levelled[:, later] * levelled[:, earlier] - (later == earlier)
    return np.hstack([ones, white, products]), np.hstack([ones, levelled])


def log_student(straight: Floats, freedom: float) -> Floats:
    """The log density of a standard multivariate t, up to a constant."""
    return np.asarray(-0.5 * (freedom + straight.shape[1]) * np.log1p(np.sum(straight**2, axis=1) / freedom))


@dataclass(frozen=True)
class TransportMap:
    centres: Floats
    """Terms × directions."""
    log_widths: Floats

    def straightened(self, white: Floats) -> tuple[Floats, Floats]:
        """The points with the bends taken out, and the log of the map's Jacobian."""
        return self._straightened(white, *_terms(white))

    def _straightened(self, white: Floats, of_centres: Floats, of_widths: Floats) -> tuple[Floats, Floats]:
        log_width = of_widths @ self.log_widths
        return (white - of_centres @ self.centres) * np.exp(-log_width), -log_width.sum(axis=1)

    def bent(self, straight: Floats) -> Floats:
        """The inverse, one direction after another."""
        count, size = straight.shape
        white, levelled = np.zeros((2, size, count))
        centre, log_width = (np.tile(own[0], (count, 1)).T for own in (self.centres, self.log_widths))
        for k in range(size):
            white[k] = centre[k] + straight[:, k] * np.exp(log_width[k])
            levelled[k] = white[k].clip(-_REACH, _REACH)
            centre += np.outer(self.centres[1 + k], white[k])
            log_width += np.outer(self.log_widths[1 + k], levelled[k])
            if k < _MOST_DRIVERS:
                products, first = levelled[: k + 1] * levelled[k], 1 + size + k * (k + 1) // 2
                products[k] -= 1.0
                centre += self.centres[first : first + k + 1].T @ products
        return white.T

    @classmethod
    def fitted_to(cls, white: Floats, log_density: Floats, freedom: float) -> "TransportMap":
        """For draws that are steps × walkers × directions, widest first, with their log density.

        The map should make the draws likely under a t, and also reproduce their densities, which holds
        information that autocorrelation does not thin out. A quarter of the walkers decides when to stop.
        """
        size, cut = white.shape[-1], white.shape[1] // 4
        checking, fitting = (
            _Draws(white[:, part].reshape(-1, size), log_density[:, part].ravel(), freedom)
            for part in (slice(cut), slice(cut, None))
        )
        last_used = np.r_[-1, np.arange(size), np.tril_indices(min(size, _MOST_DRIVERS))[0]]
        free = np.r_[last_used, last_used[: size + 1]][:, np.newaxis] < np.arange(size)
        curved = np.r_[np.arange(len(last_used)) > size, np.arange(size + 1) > 0]
        shrinkage = np.broadcast_to(_SHRINKAGE * curved[:, np.newaxis], free.shape)[free]

        def bend(weights: Floats) -> TransportMap:
            table = np.zeros(free.shape)
            table[free] = weights
            return cls(table[: len(last_used)], table[len(last_used) :])

        def objective(weights: Floats) -> tuple[float, Floats]:
            loss, gradient = fitting.loss(bend(weights))
            return loss + 0.5 * shrinkage @ weights**2, gradient[free] + shrinkage * weights

        tried = [np.zeros(free.sum())]
        with np.errstate(all="ignore"):
            options = {"maxiter": _ITERATIONS, "ftol": 1e-4}
            minimize(objective, tried[0], jac=True, method="L-BFGS-B", callback=tried.append, options=options)
            losses = [checking.loss(bend(weights))[0] for weights in tried]
        return bend(tried[int(np.nanargmin(losses))])


class _Draws:
    def __init__(self, white: Floats, log_density: Floats, freedom: float) -> None:
        self._white, self._log_density, self._freedom = white, log_density, freedom
        self._terms = _terms(white)

    def loss(self, bend: TransportMap) -> tuple[float, Floats]:
        """With its gradient, the centres' rows above the widths'."""
        (of_centres, of_widths), freedom = self._terms, self._freedom
        straight, log_jacobian = bend._straightened(self._white, of_centres, of_widths)
        modelled = log_student(straight, freedom) + log_jacobian
        misfit = self._log_density - modelled
        misfit -= misfit.mean()
        robust = np.sqrt(1.0 + misfit**2)
        loss = np.mean(_WEIGHT_OF_MISFIT * robust - modelled)

        pull = misfit / robust
        by_modelled = (-(1.0 + _WEIGHT_OF_MISFIT * (pull - pull.mean())) / len(pull))[:, np.newaxis]
        inward = straight * (freedom + straight.shape[1]) / (freedom + np.sum(straight**2, 1, keepdims=True))
        by_centres = of_centres.T @ (by_modelled * inward * np.exp(-of_widths @ bend.log_widths))
        return float(loss), np.vstack([by_centres, of_widths.T @ (by_modelled * (inward * straight - 1.0))])
