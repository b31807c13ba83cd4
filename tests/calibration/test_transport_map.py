import numpy as np
from pytest import approx
from scipy import optimize, stats

from calibra.calibration.proposals import StudentT
from calibra.calibration.transport_map import TransportMap, _Draws, _terms


def random_bend(size, rng):
    """Direction k may depend only on those before it."""
    later = np.tril_indices(min(size, 16))[0]
    last_used = np.r_[-1, np.arange(size), later][:, None]
    table = 0.1 * rng.normal(size=(len(last_used), size)) * (last_used < np.arange(size))
    return TransportMap(table, table[: size + 1] / 2)


def test_a_bend_is_undone_exactly_also_beyond_its_reach_and_its_drivers():
    rng = np.random.default_rng(0)
    bend, straight = random_bend(20, rng), 3 * rng.normal(size=(50, 20))
    np.testing.assert_allclose(bend.straightened(bend.bent(straight))[0], straight, atol=1e-9)


def test_the_jacobian_is_that_of_finite_differences():
    rng = np.random.default_rng(1)
    bend, point = random_bend(5, rng), rng.normal(size=5)
    jacobian = optimize.approx_fprime(point, lambda x: bend.straightened(x[None])[0][0], 1e-7)
    assert bend.straightened(point[None])[1][0] == approx(np.linalg.slogdet(jacobian)[1], abs=1e-5)


def test_the_gradient_of_the_loss_is_that_of_finite_differences():
    rng = np.random.default_rng(2)
    white = rng.normal(size=(40, 3))
    draws, rows = _Draws(white, rng.normal(size=40), 10.0), _terms(white)[0].shape[1]

    def loss(weights):
        return draws.loss(TransportMap(*np.split(weights.reshape(-1, 3), [rows])))

    weights = 0.1 * rng.normal(size=3 * (rows + 4))
    expected = optimize.approx_fprime(weights, lambda w: loss(w)[0], 1e-7)
    np.testing.assert_allclose(loss(weights)[1].ravel(), expected, atol=1e-4)


def test_a_fitted_bend_straightens_a_parabola():
    along, across = np.random.default_rng(3).normal(size=(2, 100, 16))
    white = np.stack([along, 0.6 * (along**2 - 1) + 0.3 * across], axis=-1)
    bend = TransportMap.fitted_to(white, -0.5 * (along**2 + across**2), 1000.0)
    straight = bend.straightened(white.reshape(-1, 2))[0]
    assert np.std(straight[:, 1] - across.ravel()) < 0.1


def test_an_unbent_shape_is_the_multivariate_t():
    covariance = np.array([[2.0, 0.9, 0.0], [0.9, 1.0, 0.1], [0.0, 0.1, 0.05]])
    points = np.random.default_rng(4).normal(size=(9, 3))
    expected = stats.multivariate_t([1, 2, 3], covariance, df=5).logpdf(points)
    assert StudentT.of(np.array([1.0, 2, 3]), covariance, 5).log_density(points) == approx(expected, rel=1e-6)
