"""The heuristics for a choice of machines, against the decoder and against slow versions of their rules."""

from itertools import product

import numpy as np
import pytest

from exactshop import Operation, Problem, Schedule, generate, solve
from exactshop.engines import quick
from exactshop.engines.flexible import FLEXIBLE_TIMETABLE
from exactshop.heuristics.flexible import annealing, lines, moves, tabu, timetable
from exactshop.heuristics.flexible.greedy import HybridGreedy
from exactshop.heuristics.orders.sorting import within_precedences
from exactshop.instances import decoding
from exactshop.instances.checker import check
from exactshop.instances.scaling import scale
from exactshop.kernels import rng

import oracle
import samples


def drawn(variant, objective, seed, jobs, rules=()):
    shop, *kinds = variant.split("+")
    problem = samples.with_choice(samples.problem(shop, objective, seed, jobs, 3), set(kinds) - {"workers"}, seed)
    if not (problem.parallel or problem.options):
        problem = problem.replace(parallel=2)
    if "workers" in kinds:
        count = sum(problem.parallel) + seed % 2
        times = [
            [[time * (1 + (job + each) % 3) for each in range(count)] for time in row]
            for job, row in enumerate(problem.times)
        ]
        problem = problem.replace(times=times)
    return samples.with_rules(problem, rules, seed)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("variant", ["flow+parallel", "job+options", "job+options+parallel"])
def test_every_move_of_the_tabu_search_leaves_a_graph_that_the_decoder_agrees_with(variant, seed):
    problem = drawn(variant, ("makespan", "max-lateness")[seed % 2], seed, jobs=1 + seed)
    data = scale(problem)
    search = tabu.FlexibleTabuSearch(data, start := tabu.member_of(quick.first_solution(data)), (seed,))
    next(search.search(start, 10**6, 0))
    graph, state = search._graph, search._state
    for iteration in range(1, 80):
        moves.walk(graph, state, iteration, 10**6)
        machines = state.machine[state.taken]
        solution = decoding.from_order(data.with_machines(machines), graph.order)
        assert solution.ends.tolist() == graph.reach[: data.operations].tolist()
        fronts = [next((each for each in graph.order if machines[each] == k), data.operations) for k in set(machines)]
        assert state.front[list(set(machines))].tolist() == fronts
    assert check(problem, decoding.to_schedule(data, solution)).value == data.user_value(solution.value)


@pytest.mark.parametrize("seed", range(8))
def test_the_tabu_search_finds_the_optimum_of_a_small_shop(seed):
    problem = samples.choice_problem(("job+options", "flow+parallel")[seed % 2], "makespan", (), seed)
    assert solve(problem, method="flexible-tabu", iterations=300, threads=1).value == float(oracle.optimum(problem))


def completions_by_the_rule(problem, order):
    """Stage by stage, each job in turn takes the machine that is first ready for it."""
    ends = list(problem.release)
    for stage in (machine for machine in problem._line if any(machine in route for route in problem.routes)):
        units = [(0, None)] * problem.parallel[stage]
        for job in (job for job in order if stage in problem.routes[job]):
            time = problem.times[job][problem.routes[job].index(stage)]
            first = problem.first_setups[stage][job] if problem.first_setups else 0
            opens = [
                free + (first if last is None else problem.setups[stage][last][job] if problem.setups else 0)
                for free, last in units
            ]
            start = max(min(opens), ends[job])
            for begin, end in problem.breaks[stage] if problem.breaks else ():
                start = end if begin < start + time and start < end else start
            ends[job] = start + time
            units[opens.index(min(opens))] = ends[job], job
        order = sorted(order, key=ends.__getitem__)
    return ends


@pytest.mark.parametrize("rules", [(), ("setups",), ("setups", "breaks")], ids=str)
@pytest.mark.parametrize("objective", samples.OBJECTIVES)
def test_a_job_order_is_valued_by_the_rule_and_decoded_to_that_value(objective, rules):
    seed = samples.OBJECTIVES.index(objective) + len(rules)
    problem = drawn("flow+parallel", objective, seed, jobs=1 + seed, rules=rules)
    data, order = scale(problem), np.random.default_rng(seed).permutation(problem.jobs)
    expected = oracle.value_of(problem, completions_by_the_rule(problem, order.tolist()))
    value = lines.evaluate(lines.new_line(data, backwards=False), order, data.jobs)[0] + data.offset
    assert data.user_value(max(value, 0) if data.is_never_negative else value) == expected
    solution = HybridGreedy(data, (0,), 3, 0.2, polishes=False).solution(order)
    assert check(problem, decoding.to_schedule(data, solution)).value == expected


@pytest.mark.parametrize("seed", range(4))
def test_backwards_an_order_gives_a_schedule_of_its_makespan(seed):
    problem = samples.problem("flow", "makespan", seed, 7, 3).replace(release=None, parallel=[2, 1, 3])
    data, order = scale(problem), np.random.default_rng(seed).permutation(7)
    solution = HybridGreedy(data, (1,), 3, 0.2, polishes=False).solution(order)
    assert solution.value == lines.evaluate(lines.new_line(data, backwards=True), order, 7)[0]
    assert check(problem, decoding.to_schedule(data, solution)).value == data.user_value(solution.value)


def test_an_insertion_takes_the_place_of_least_cost():
    line = lines.new_line(scale(generate("hybrid", 8, 3, parallel=2)), backwards=False)
    costs = [lines.evaluate(line, np.insert(np.arange(7), place, 7), 8)[1] for place in range(8)]
    order = np.arange(8)
    assert lines.insert(line, order, 8, 8, rng.new_state(0))[1] == min(costs) == lines.evaluate(line, order, 8)[1]
    lines.insert(line, order, 8, 2, rng.new_state(0))
    assert sorted(order) == list(range(8))


TIMETABLED = [
    (),
    *((rule,) for rule in samples.RULES),
    ("setups", "breaks", "no_wait"),
    ("setups", "breaks", "no_idle"),
]
TIMETABLE_CASES = [
    (variant, rules)
    for variant in samples.CHOICE_VARIANTS
    for rules in TIMETABLED
    if "no_idle" not in rules or not variant.startswith(("job", "open"))
]


@pytest.mark.cases(len(TIMETABLE_CASES))
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("variant", "rules"), TIMETABLE_CASES, ids=str)
def test_the_starts_of_a_timetable_pass_the_checker_with_its_value(variant, rules, seed):
    problem = drawn(variant, samples.OBJECTIVES[seed % 7], seed, jobs=6, rules=rules)
    if problem.setups and problem.no_wait:  # a job that never waits cannot be set up between two of its operations
        setups = np.array(problem.setups) * (1 - np.eye(problem.jobs, dtype=int))
        problem = problem.replace(setups=setups)
    data = scale(problem)
    assert FLEXIBLE_TIMETABLE.accepts(data)
    table, order = timetable.new_timetable(data), within_precedences(data, np.arange(data.jobs)[::-1]).copy()
    workers = np.arange(problem.workers)[::-1].copy()
    if problem.workers:
        timetable.put_workers(table, workers)
    missed, value = timetable.evaluate(table, order)
    operations = []
    places = product(range(data.factories), enumerate(problem._stations))
    for (factory, (station, (machine, unit))), begin, end in zip(places, table.slot_first, table.slot_end, strict=True):
        worker = int(workers[station]) if problem.workers else None
        for start, _, operation in table.slots.reshape(-1, 3)[begin:end].tolist():
            fields = int(data.job[operation]), machine, start * data.tick, None, factory, worker
            operations.append(Operation(*fields, unit=unit, step=operation))
    assert check(problem.replace(deadlines=None), Schedule(operations)).value == data.user_value(value + data.offset)
    assert missed == np.maximum(table.ends - table.deadlines, 0).sum()
    if not missed:
        solution = annealing.solution(data, table, order, workers)
        assert solution.value <= value + data.offset
        assert check(problem, decoding.to_schedule(data, solution)).value == data.user_value(solution.value)


def test_annealing_exchanges_workers_but_never_onto_a_stage_that_they_cannot_run():
    """Worker 0 has the least load, but the long job is best left to worker 2, in 6. Worker 3 cannot do job 1."""
    problem = Problem([[[7, 8, 6, 1]], [[1, 1, 5, None]], [[1, 1, 5, 1]]], parallel=2)
    assert solve(problem, time_limit=0).value > 6
    assert solve(problem, method="flexible-timetable", iterations=500, threads=1).value == 6


@pytest.mark.parametrize(
    ("method", "problem"),
    [
        ("hybrid-greedy", generate("hybrid", 20, 4)),
        ("flexible-tabu", generate("flexible", 12, 5)),
        ("flexible-timetable", generate("hybrid", 20, 4, blocking=True, precedences=5)),
        ("flexible-timetable", generate("hybrid", 20, 6, no_idle=True)),
        ("flexible-timetable", generate("hybrid", 20, 4, parallel=2).replace(shop="distributed", factories=2)),
    ],
)
def test_runs_repeat_and_improve_on_the_first_schedule(method, problem):
    first, second = (solve(problem, method=method, iterations=2000, threads=1, seed=3) for _ in range(2))
    assert first.schedule.to_dict() == second.schedule.to_dict()
    assert first.value < 0.95 * solve(problem, time_limit=0).value


@pytest.mark.parametrize("rules", [(), ("setups",), ("no_wait",), ("deadlines",)], ids=str)
@pytest.mark.parametrize("variant", samples.CHOICE_VARIANTS)
def test_auto_proves_the_optimum_of_enumeration(variant, rules):
    seed = samples.CHOICE_VARIANTS.index(variant) + len(str(rules))
    problem = samples.choice_problem(variant, samples.OBJECTIVES[seed % 2 * seed % 8], rules, seed)
    result, optimum = solve(problem, threads=1 + seed % 2), oracle.optimum(problem)
    assert (result.value, result.lower_bound) == (optimum and float(optimum),) * 2
