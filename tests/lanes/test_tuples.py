"""A tuple may hold a float on one path and lanes on another. Python 3.12 makes such paths unasked."""

from typing import NamedTuple

import numpy as np
import pytest
from numba.core.errors import TypingError

from calibra.lanes import Real, as_reals, blocks, entry, kernel


class Gases(NamedTuple):
    oxygen: Real
    bod: Real


class Water(NamedTuple):
    gases: Gases
    anoxic: bool


@kernel
def conditional(x, prescribed):
    return Gases(8.0 if prescribed else x, 2.0 * x)


@kernel
def two_returns(x, prescribed):
    if prescribed:
        return Water(Gases(8, x), False)
    return Water(Gases(x, 0.5), x < 2.0)


@kernel
def total_and_item(values, index):
    total = values[index]
    for value in values:
        total += value
    return total


@kernel
def handed_on(x, prescribed):
    return total_and_item(index=1, values=Gases(x, 8.0 if prescribed else x))


@kernel
def accumulated(x, steps):
    gases = Gases(0.0, 1.0)
    for _ in range(steps):
        gases = Gases(gases.oxygen + x, gases.bod)
    return gases


@entry
def every_form(inputs, prescribed, results):
    x, out = as_reals(inputs)[0], as_reals(results)
    out[0], out[1] = conditional(x, prescribed)
    out[2], out[3] = two_returns(x, prescribed).gases
    out[4] = handed_on(x, prescribed)
    out[5] = total_and_item(Gases(x, 8.0), int(prescribed)) + total_and_item((1.0, x), int(prescribed))
    out[6], out[7] = accumulated(x, 3)


@pytest.mark.parametrize("in_lanes", [True, False], ids=["lanes", "floats"])
def test_floats_and_lanes_join_inside_tuples(in_lanes):
    x = np.array([1.0, 2.0, 3.0])
    one = np.ones(3)
    expected = {
        True: [8 * one, 2 * x, 8 * one, x, x + 16, 3 * x + 17, 3 * x, one],
        False: [x, 2 * x, x, one / 2, 3 * x, 3 * x + 10, 3 * x, one],
    }
    for prescribed, columns in expected.items():
        found = np.empty((3, 8))
        for layout in blocks(3, in_lanes):
            results = layout.zeros(8)
            every_form(layout.pack(x[:, np.newaxis]), prescribed, results)
            found[layout.rows] = layout.unpack(results)
        assert found.T.tolist() == np.array(columns).tolist()


def test_tuples_of_different_classes_stay_apart():
    @entry
    def muddled(flag):
        return Gases(1.0, 2.0) if flag else Water(1.0, 2.0)

    with pytest.raises(TypingError, match="unify"):
        muddled(True)
