"""The tree of arcs for the no-wait makespan, in 64 bits and beyond."""

import io
import math
import random

import pytest

from exactshop import Problem
from exactshop.certificates.check import tours
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.write.tours import refute_tours
from exactshop.graphs.delays import delay_matrix
from exactshop.instances.scaling import scale

import oracle
import samples


def passes(matrix, limit, proof):
    numbers = Numbers(io.BytesIO(" ".join(map(str, proof)).encode() + b"\n").read, math.inf)
    try:
        tours.refute_tours(matrix, limit, numbers)
        numbers.finish()
    except Invalid:
        return False
    return True


def solved(seed):
    """The times in ticks, their optimum, and the steps of its proof."""
    problem = Problem(samples.matrix(seed, 1 + seed % 5, 1 + seed % 4), shop="no-wait")
    data = scale(problem)
    optimum = int(oracle.optimum(problem) / data.tick)
    return data.matrix.tolist(), optimum, list(refute_tours(delay_matrix(data), optimum))


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize(("factor", "shift"), [(1, 0), (1, 2**62 - 500), (1, -(2**63)), (2**55, 0), (10**30, 10**40)])
def test_the_optimum_is_proved_and_nothing_higher_at_any_size(factor, shift, seed, monkeypatch):
    """A leaf's bound grows in proportion to all times and dual values. Shifting the latter changes nothing."""
    monkeypatch.setattr(tours, "_BATCH", 8)
    matrix, optimum, steps = solved(seed)
    matrix = [[time * factor for time in row] for row in matrix]
    proof = []
    for kind, *rest in steps:
        proof += [kind, *(dual * factor + shift for dual in rest)] if kind == tours.DUALS else [kind, *rest]
    assert passes(matrix, optimum * factor, proof)
    assert not passes(matrix, optimum * factor + 1, proof)


@pytest.mark.parametrize("seed", range(100))
def test_no_dual_values_and_no_branches_show_more_than_the_optimum(seed):
    matrix, optimum, _ = solved(seed)
    draw, size = random.Random(seed), len(matrix) + 1

    def tree(depth):
        if depth and draw.random() < 0.7:
            return [tours.ARC, draw.randrange(size), draw.randrange(size), *tree(depth - 1), *tree(depth - 1)]
        if draw.random() < 0.2:
            return [tours.SHORT_CYCLE, draw.randrange(size)]
        extremes = [2**62 - 1, 1 - 2**62, 2**63 - 1, -(2**63)]
        return [tours.DUALS, *(draw.choice([draw.randint(0, optimum)] * 8 + extremes) for _ in range(size))]

    assert not any(passes(matrix, optimum + 1, tree(3)) for _ in range(20))


@pytest.mark.parametrize("seed", range(100))
def test_every_arc_of_a_tour_is_open_in_its_branches(seed):
    draw = random.Random(seed)
    size = draw.randint(2, 6)
    order = draw.sample(range(size), size)
    tour = set(zip(order, order[1:] + order[:1], strict=True))
    arcs = [(draw.randrange(size), draw.randrange(size)) for _ in range(8)]
    decided = {arc: arc in tour for arc in arcs}
    is_open = tours._open_arcs(size, decided)
    assert all(is_open[arc] for arc in tour)
    assert not any(tours._is_on_short_cycle(node, size, decided) for node in range(size))
