import numpy as np
import pytest
from pytest import approx
from SALib.analyze import sobol
from SALib.sample.sobol import sample
from scipy.special import ndtr

from calibra.sensitivity.estimating import CONFIDENCE, RESAMPLES, salib_problem
from calibra.sensitivity.sobol.bootstrap import Bootstrap
from calibra.sensitivity.sobol.design import Design


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("groups", ["abc", "zazb"])
def test_the_design_is_salib_s(groups, second_order):
    expected = sample(salib_problem(groups), 8, calc_second_order=second_order, seed=4)
    assert ndtr(Design(list(groups), 8, second_order, seed=3).z()) == approx(expected, abs=1e-12)


@pytest.mark.parametrize("varying", [32, 1], ids=["usual", "some resamples do not vary"])
def test_the_margins_are_those_of_salib_s_own_bootstrap(varying):
    blocks = np.full((32, 2 * 3 + 2), 100.0)
    blocks[:varying] += np.random.default_rng(0).lognormal(size=(varying, 8))
    expected = sobol.analyze(
        salib_problem("abc"), blocks.ravel(), num_resamples=RESAMPLES, conf_level=CONFIDENCE, seed=5
    )
    bootstrap = Bootstrap(blocks, 3, seed=5)
    assert bootstrap.first_order() == approx(expected["S1_conf"], rel=1e-9)
    assert bootstrap.total() == approx(expected["ST_conf"], rel=1e-9)
    assert bootstrap.second_order() == approx(expected["S2_conf"], rel=1e-9, nan_ok=True)
