"""The checker and the engines count in the same units, though they share no code."""

import pytest

from exactshop.certificates.check.whole import whole_problem
from exactshop.instances.scaling import scale

import samples


@pytest.mark.parametrize("seed", range(4))
@samples.every_kind
def test_a_bound_of_the_engines_is_a_limit_of_the_checker(variant, objective, seed):
    problem = samples.feasible_problem(variant, objective, seed)
    whole, data = whole_problem(problem), scale(problem)
    assert (whole.due, whole.weight) == (data.due.tolist(), data.weight.tolist())
    assert whole.limit_for(data.user_value(17)) == 17 - data.offset
    assert whole.limit_for(data.user_value(17) + data.value_unit / 3) == 18 - data.offset
