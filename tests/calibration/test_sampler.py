import dataclasses

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from calibra.calibration.convergence import convergence_table, has_converged
from calibra.calibration.hamiltonian import Hamiltonian
from calibra.calibration.joint_prior import JointPrior
from calibra.calibration.modes import Mode
from calibra.calibration.moves import MixtureMove
from calibra.calibration.proposals import ProposalMixture, StudentT
from calibra.calibration.surrogate import Surrogate, Warp
from calibra.calibration.transport_map import TransportMap
from calibra.calibration.walkers import Walkers
from calibra.study.priors import Prior
from experiments.posteriors.trials import trial


def walkers_at(start, density, modes, seed=1):
    return Walkers(start, density(start), tuple(modes), np.random.RandomState(seed).get_state())


def plain_mode(shape):
    return Mode(shape, MixtureMove((ProposalMixture(shape, shape),) * 2))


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
    walkers = walkers_at(start, density, [Mode(shape, MixtureMove(proposals, stride))])
    _, path, _ = walkers.advanced(density, 1500)
    assert np.mean(path**2) == pytest.approx(1.0, abs=0.02)
    assert np.abs(path.mean(axis=(0, 1))).max() < 0.06


@threadpool_limits.wrap(1)
def test_refitting_the_proposal_keeps_the_tails_of_a_curved_ridge():
    """The walkers start as exact draws. Proposals fitted to their own paths lose a third of the variance."""

    def density(x):
        ridge = (x[:, 1] - 0.7 * (x[:, 0] ** 2 - 1)) / 0.25
        return -0.5 * (np.sum(x**2, axis=1) - x[:, 1] ** 2 + ridge**2)

    variances = []
    for seed in range(6):
        start = np.random.default_rng(seed).normal(size=(64, 12))
        start[:, 1] = 0.25 * start[:, 1] + 0.7 * (start[:, 0] ** 2 - 1)
        walkers = walkers_at(start, density, [plain_mode(StudentT.fitted_to(start))], seed)
        for _ in range(8):
            walkers, path, log_density = walkers.advanced(density, 40)
            walkers = walkers.refitted(path, log_density, None)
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


def test_a_wrong_surrogate_costs_time_and_not_accuracy():
    def density(x):
        return -0.5 * np.sum(x**2, axis=1) - 1.5 * x[:, 0] ** 2

    z = np.random.default_rng(0).normal(size=(600, 5))
    warp, wrong = Warp.of([Prior("normal", -np.inf, np.inf, 0.0, 1.0)] * 5), 1.2 * (z[:, :2] - 0.3)
    surrogate = Surrogate.fitted_to(warp, z, -0.5 * np.sum(wrong**2, axis=1), wrong, np.ones(600))
    mode = plain_mode(StudentT.fitted_to(z))
    mode.hamiltonian, mode.hamiltonian_share = Hamiltonian(surrogate, JointPrior([]), np.eye(5)), 1.0
    _, path, _ = walkers_at(z[:8], density, [mode]).advanced(density, 5000)
    assert path[200:].var(axis=(0, 1)) == pytest.approx([0.25, 1, 1, 1, 1], rel=0.06)
    assert np.abs(path[200:].mean(axis=(0, 1))).max() < 0.05


def test_the_surrogate_s_gradient_is_that_of_its_value():
    rng = np.random.default_rng(1)
    z, priors = (
        rng.normal(size=(400, 3)),
        [Prior("uniform", 1.0, 9.0), Prior("loguniform", 1.0, 9.0), Prior("uniform", -1.0, 1.0)],
    )
    residuals = np.column_stack([z[:, 0] * z[:, 1], np.sin(z[:, 2]) + z[:, 0]])
    surrogate = Surrogate.fitted_to(
        Warp.of(priors), z, -0.5 * np.sum(residuals**2, axis=1), residuals, np.ones(400)
    )
    up, down = (surrogate(z[0] + step * np.eye(3))[0] for step in (0.01, -0.01))
    assert surrogate(z[:1])[1][0] == pytest.approx((up - down) / 0.02, abs=2e-3)


@pytest.mark.parametrize("problem", ["narrow_and_wide_mode", "hierarchy"])
def test_converged_is_true_of_a_known_posterior(problem):
    outcome = trial((problem, 1))
    assert outcome["converged"]
    assert outcome["mean_error"] < 0.2
    assert outcome["sd_error"] < 0.15
    assert not outcome["weight_error"] > 0.06
