"""The bound on the total completion time from pairs of neighbouring jobs, and the tree search with it."""

import itertools
import tracemalloc

import numpy as np
import pytest

import exactshop
from exactshop import Problem
from exactshop.bounds import positions
from exactshop.bounds.pairs.duals import UNITS, exact_duals, network_of
from exactshop.bounds.pairs.game import rising_duals
from exactshop.exact.completion.subtree import SubtreeSearch

import oracle
import samples

SIZES = [(2, 1), (2, 3), (4, 2), (5, 4), (4, 11)]
"""The last has more machines than an arc may span."""


def result_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def any_duals(times, seed):
    generator = np.random.default_rng(seed)
    network = result_of(network_of(times))
    flows = generator.choice([0, 0, 0, 1, 0.3, -2, 1e9, np.nan], (len(times), len(network.sources)))
    values = generator.choice([0, 5, -40, 1e30, -np.inf, np.nan] if seed % 2 else [0, 3], len(times))
    return result_of(exact_duals(network, flows, values))


def best_duals(times):
    return [duals for duals in rising_duals(times) if duals is not None][-1]


def fronts_of(times, order):
    fronts = np.zeros((len(order) + 1, times.shape[1] + 1), np.int64)
    for position, job in enumerate(order):
        for machine, time in enumerate(times[job]):
            fronts[position + 1, machine + 1] = max(fronts[position, machine + 1], fronts[position + 1, machine]) + time
    return fronts[:, 1:]


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize(("jobs", "machines"), SIZES)
def test_any_flows_and_values_bound_every_order_from_each_of_its_beginnings(jobs, machines, seed):
    times = np.array(samples.matrix(seed, jobs, machines))
    duals = any_duals(times, seed) if seed % 3 else best_duals(times)
    for order in itertools.permutations(range(jobs)):
        fronts = fronts_of(times, order)
        assert duals.bound <= fronts[:, -1].sum()
        for fixed in range(1, jobs):
            rest = duals.leaving[fixed] @ fronts[fixed] + duals.to_go[fixed, order[fixed - 1]]
            assert rest + duals.values[list(order[fixed:])].sum() <= UNITS * fronts[fixed + 1 :, -1].sum()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("jobs", "machines"), [*SIZES, (6, 3)])
def test_the_search_in_parts_finds_the_optimum_of_enumeration(jobs, machines, seed):
    times = np.array(samples.matrix(seed, jobs, machines))
    if seed % 4 == 1:
        times[-1] = times[jobs // 2] = times[0]
    parts, limit = [SubtreeSearch(times, any_duals(times, seed) if seed % 3 else best_duals(times))], 10**9
    while parts:
        part = parts.pop(0)
        _, found = part.expand(limit, 3)
        if found:
            assert found.value == fronts_of(times, found.sequences[0])[:, -1].sum() < limit
            limit = found.value
        parts += [each for each in (part.split(), part) if each is not None and each.waiting]
    assert limit == oracle.optimum(Problem(times, objective="total-completion"))


def test_the_dual_values_of_a_wide_line_take_no_room_for_each_arc_and_machine():
    times = np.ones((2, 400), np.int64)
    network = result_of(network_of(times))
    flows, values = np.ones((2, len(network.sources))), np.zeros(2)
    result_of(exact_duals(network, flows, values))  # compiles
    tracemalloc.start()
    duals = result_of(exact_duals(network, flows, values))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert duals.leaving.sum(axis=1).tolist() == [2 * UNITS, UNITS, 0]
    assert peak < len(network.sources) * times.shape[1]


def test_it_is_above_the_bound_on_single_positions():
    times = np.array(samples.matrix(0, 34, 4, 99))
    assert best_duals(times).bound > 1.005 * max(duals.bound for duals in positions.rising_bounds(times) if duals)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("objective", ["total-completion", "total-flow"])
def test_it_holds_with_release_dates_decimals_and_equal_weights_and_is_exact_without_dates(objective, seed):
    jobs = 2 + seed % 4
    times, release = np.array(samples.matrix(seed, jobs, 3)) / 2, [seed % 3 * job for job in range(jobs)]
    problem = Problem(times, objective=objective, release=release, weights=[1.5] * jobs)
    bound, optimum = exactshop.bound(problem, method="pairs", threads=1 + seed % 2).lower_bound, oracle.optimum(problem)
    assert bound <= optimum if any(release) else bound == optimum


def test_it_proves_the_published_optimum_of_ta001():
    result = exactshop.solve(exactshop.read("ta001", objective="total-completion"), method="pairs", time_limit=100)
    assert (result.value, result.lower_bound) == (14033, 14033)


def test_auto_proves_a_line_that_is_too_long_for_the_search_over_job_orders():
    problem = Problem(samples.matrix(0, 28, 2, 99), objective="total-completion")
    result = exactshop.solve(problem, time_limit=100)
    assert (result.status, result.bound_by.startswith("pairs")) == ("optimal", True)


def test_auto_uses_it_on_long_lines():
    problem = Problem(samples.matrix(0, 32, 5, 99), objective="total-completion")
    assert exactshop.bound(problem, iterations=20, threads=1).bound_by.startswith("pairs")
