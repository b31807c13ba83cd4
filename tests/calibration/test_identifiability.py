import numpy as np
from scipy.special import ndtri

from calibra.calibration.identifiability import identifiability
from calibra.study.priors import Prior
from calibra.study.space import Unknown

RNG = np.random.default_rng(9)
SHAPE = (8, 500)


def findings(**values):
    """For draws of parameters that have uniform priors from 0 to 1."""
    unknowns = [Unknown(name, "", Prior("uniform", 0, 1)) for name in values]
    return identifiability(unknowns, ndtri(np.stack(list(values.values()), axis=-1)), 2)


def test_sharp_parameters_raise_no_alarm_though_they_correlate_or_lie_near_an_end():
    common = RNG.normal(size=SHAPE)
    slope = 0.5 - 0.01 * common + 0.001 * RNG.normal(size=SHAPE)
    assert findings(level=0.4 + 0.02 * common, slope=slope, small=RNG.normal(0.03, 0.002, SHAPE)).empty


def test_a_parameter_at_its_bound_is_named_with_the_side():
    [row] = findings(a=1 - np.abs(RNG.normal(0, 0.02, SHAPE))).itertuples()
    assert (row.kind, row.parameter) == ("bound", "a")
    assert "upper bound of 1" in row.finding


def test_three_parameters_with_a_known_sum_are_tied_together():
    a, b = RNG.uniform(0.2, 0.6, (2, *SHAPE))
    found = findings(a=a, b=b, c=1.3 - a - b + RNG.normal(0, 0.002, SHAPE))
    assert set(found["kind"]) == {"combination"}
    assert "c can only be known in combination with" in found["finding"].iloc[-1]


def test_ensembles_in_different_modes_are_located():
    a = RNG.normal(0.2, 0.01, SHAPE)
    a[4:] += 0.6
    [row] = findings(a=a, b=RNG.normal(0.5, 0.01, SHAPE)).itertuples()
    assert row.kind == "modes"
    assert "of a, near 0.2 and 0.8" in row.finding
