import dataclasses

import numpy as np
import pytest

from calibra.calibration.convergence import convergence_table, has_converged
from calibra.calibration.moves import Tuning
from calibra.calibration.proposals import ProposalMixture, StudentT
from calibra.calibration.transport_map import TransportMap
from calibra.calibration.walkers import Walkers


@pytest.mark.parametrize("stride", [0.3, 1.0])
def test_the_moves_sample_a_ten_dimensional_normal_even_with_a_poor_shape(stride):
    """A move with a wrong acceptance ratio shows in the variance in ten dimensions, and not in one."""

    def density(x):
        return -0.5 * np.sum(x**2, axis=1)

    start = np.random.default_rng(0).normal(size=(64, 10))
    shape = StudentT.of(np.full(10, 0.3), np.diag(np.linspace(0.4, 2.0, 10)))
    centres, log_widths = np.zeros((66, 10)), np.zeros((11, 10))
    centres[11, 1], log_widths[1, 2] = 0.3, 0.2
    bent = dataclasses.replace(shape, bend=TransportMap(centres, log_widths))
    proposals = (
        ProposalMixture(shape, shape),
        ProposalMixture(bent, StudentT.of(np.full(10, -0.2), np.eye(10), 4.0)),
    )
    walkers = Walkers(start, density(start), proposals, np.random.RandomState(1).get_state(), Tuning(stride))
    _, path, _ = walkers.advanced(density, 1500)
    assert np.mean(path**2) == pytest.approx(1.0, abs=0.02)
    assert np.abs(path.mean(axis=(0, 1))).max() < 0.06


def test_refitting_the_proposal_keeps_the_tails_of_a_curved_ridge():
    """The walkers start as exact draws. Proposals fitted to their own paths lose a third of the variance."""

    def density(x):
        ridge = (x[:, 1] - 0.7 * (x[:, 0] ** 2 - 1)) / 0.25
        return -0.5 * (np.sum(x**2, axis=1) - x[:, 1] ** 2 + ridge**2)

    variances = []
    for seed in range(6):
        start = np.random.default_rng(seed).normal(size=(64, 12))
        start[:, 1] = 0.25 * start[:, 1] + 0.7 * (start[:, 0] ** 2 - 1)
        plain = ProposalMixture(*[StudentT.fitted_to(start)] * 2)
        walkers = Walkers(start, density(start), (plain, plain), np.random.RandomState(seed).get_state())
        for _ in range(8):
            walkers, path, log_density = walkers.advanced(density, 40)
            walkers = walkers.refitted(path, log_density)
        variances.append(np.mean(path[..., 0] ** 2))
    assert np.mean(variances) == pytest.approx(1.0, abs=0.15)


def test_convergence_needs_ensembles_that_agree_and_walkers_that_move():
    draws = np.random.default_rng(2).normal(size=(32, 200, 2))
    assert has_converged(convergence_table(draws, 2))
    assert not has_converged(convergence_table(draws[:4, :60], 2))
    apart = draws.copy()
    apart[16:, :, 1] += 1.0
    # Two split ensembles, one sd apart: the four halves' means have a variance of 1/3.
    assert convergence_table(apart, 2)["r_hat"][1] == pytest.approx(np.sqrt(1 + 1 / 3), abs=0.015)
    assert not has_converged(convergence_table(apart, 2))
    assert not has_converged(convergence_table(np.repeat(draws[:, :1], 200, axis=1), 2))
    assert not has_converged(convergence_table(np.zeros_like(draws), 2))
