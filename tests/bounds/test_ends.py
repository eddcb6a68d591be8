"""The bound on the distributed makespan from the first and last jobs of a factory."""

import itertools

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

import exactshop
from exactshop import Problem, bounds
from exactshop.bounds.ends.duals import Duals, end_lengths
from exactshop.bounds.ends.generation import rising_bounds
from exactshop.bounds.ends.pricing import NO_CUTOFF, EndSearch
from exactshop.bounds.ends.simplex import Simplex

import oracle
import samples


def result_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def cost_of(end, times, weights, charges):
    free, idle = [0] * len(weights), 0
    for job in end:
        finish = 0
        for machine, time in enumerate(times[job]):
            idle += weights[machine] * max(finish - free[machine], 0)
            finish = free[machine] = max(finish, free[machine]) + time
    return idle + sum(charges[job] for job in end)


def cheapest_by_enumeration(length, times, weights, charges):
    numbers = times.tolist(), weights.tolist(), charges.tolist()
    return min(cost_of(end, *numbers) for end in itertools.permutations(range(len(times)), length))


def best_bound(times, factories):
    return max((priced.bound for priced in rising_bounds(np.array(times), factories) if priced), default=0)


@pytest.mark.parametrize("factor", [1, 10**8])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("jobs", "machines", "length"), [(1, 1, 1), (5, 1, 3), (6, 4, 4), (5, 20, 5), (35, 6, 2)])
def test_the_search_finds_the_cheapest_end(jobs, machines, length, seed, factor):
    generator = np.random.default_rng(seed)
    times = np.array(samples.matrix(seed, jobs, machines)) * factor
    weights = generator.choice([0, 1, 777, 50_000], machines)
    charges = generator.choice([0, 0, 1, -3000, 100_000], jobs) * factor
    least = cheapest_by_enumeration(length, times, weights, charges)
    search = EndSearch(times, length)
    for cutoff in (NO_CUTOFF, least + 1):
        found = result_of(search.below(cutoff, weights, charges))
        assert found.costs[0] == least
        assert [cost_of(end, times, weights, charges) for end in found.jobs] == found.costs.tolist()
    assert not len(result_of(search.below(least, weights, charges)).costs)


@pytest.mark.parametrize("seed", range(100))
def test_any_dual_values_give_a_valid_bound(seed):
    generator = np.random.default_rng(seed)
    jobs, machines, factories = 4 + seed % 2, 1 + seed % 3, 2
    times = np.array(samples.matrix(seed, jobs, machines))
    counts = range(2, 3 + seed % 4 % 3)
    weights = generator.choice([-1, 0, 1, 2, 2, 5], (len(counts), machines))
    duals = Duals.of(times, counts, weights, generator.choice([-9, 0, 0, 0, 1, 4], jobs))
    cheapest = []
    for case, count in enumerate(counts):
        opening, closing = end_lengths(count)
        charges = duals.charges(times, case)
        forwards = cheapest_by_enumeration(opening, times, duals.weights[case], charges)
        backwards = cheapest_by_enumeration(closing, times[:, ::-1], duals.weights[case][::-1], charges)
        cheapest.append([forwards, backwards])
    assert duals.bound(factories, cheapest) <= oracle.optimum(Problem(times, factories=factories))


def test_a_factory_with_too_few_jobs_for_its_ends_voids_the_bound():
    """The long job is worth more than half of all, so it may be alone in the most valuable factory."""
    times = np.array([[10], [1], [1]])
    duals = Duals.of(times, range(2, 3), np.array([[1]]), np.zeros(3, np.int64))
    assert duals.fewest_jobs(2) == 1
    assert duals.bound(2, [[0, 0]]) == 0


@pytest.mark.parametrize("seed", range(10))
def test_the_simplex_method_agrees_with_glop_after_each_new_batch_of_columns(seed):
    generator = np.random.default_rng(seed)
    limits = generator.choice([-2.0, 0, 1, 3], 8)
    limits[0] = -1
    columns, costs = [-1.0 * (limits < 0)], [50.0]
    simplex = Simplex(limits, len(limits))
    simplex.add(costs[0], np.arange(8)[None], columns[0][None])
    for cost in (3.0, 1.0, 0.5):
        batch = generator.integers(-2, 3, (6, 8)).astype(float)
        simplex.add(cost, np.tile(np.arange(8), (6, 1)), batch)
        columns, costs = [*columns, *batch], costs + [cost] * 6
        list(simplex.solve())
        solver = pywraplp.Solver.CreateSolver("GLOP")
        amounts = np.array([solver.NumVar(0, solver.infinity(), "") for _ in costs])
        for row, limit in zip(np.transpose(columns), limits, strict=True):
            solver.Add(amounts @ row <= limit)
        solver.Minimize(amounts @ costs)
        solver.Solve()
        assert simplex.values @ costs == pytest.approx(solver.Objective().Value(), abs=1e-2)
        assert -simplex.duals @ limits == pytest.approx(solver.Objective().Value(), abs=1e-2)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("jobs", "factories"), [(2, 2), (4, 2), (7, 3), (9, 2), (12, 3)])
def test_it_is_never_above_the_optimum(jobs, factories, seed):
    times = samples.matrix(seed, jobs, seed % 5 + 1)
    assert best_bound(times, factories) <= exactshop.solve(Problem(times, factories=factories), method="packing").value


@pytest.mark.parametrize("factor", [1, 10**7])
def test_it_closes_half_of_the_gap_that_the_averaged_load_leaves_on_short_factories(factor):
    problem = exactshop.read("ta041_7")
    simple, schedule = bounds.taillard_bound(problem), exactshop.solve(problem, method="exchange", iterations=30).value
    rising = (priced.bound for priced in rising_bounds(np.array(problem.times) * factor, problem.factories) if priced)
    assert next(bound for bound in rising if bound > factor * (simple + schedule) / 2) <= factor * schedule
