"""Between start times, machine sequences and job repetitions (Benavides's thesis, section 2.4). All count from 0."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from exactshop.graphs.analysis.orders import CycleError, Orders, feasible, has_rules, orders_of, require_graph
from exactshop.instances.arithmetic import whole
from exactshop.instances.checker import Violation
from exactshop.instances.data import Integers, ProblemData
from exactshop.instances.decoding import given_routes, to_schedule
from exactshop.instances.errors import InputError
from exactshop.instances.features import Feature
from exactshop.instances.io.chosen_orders import split_step
from exactshop.instances.mentions import Mention, needs_steps, steps_of
from exactshop.instances.problem import Problem
from exactshop.instances.scaling import scale
from exactshop.instances.schedule import Schedule
from exactshop.instances.validation import as_list


def machine_sequences(problem: Problem, schedule: Any) -> list[list[Any]]:
    """The jobs of each machine in order. With factories, all the machines of one come before those of the next.

    With `parallel`, each unit has a list of its own. Where there is a choice of machines and a job can come to one of
    them twice, jobs would not tell the operations apart, so the lists hold pairs (job, step).
    """
    orders, _ = orders_of(problem, schedule)
    places = product(range(problem.factories), range(orders.problem.machines))
    queues = [orders.queues.get(place, []) for place in places]
    if needs_steps(problem):
        return [list(map(orders.node, queue)) for queue in queues]
    return [orders.data.job[queue].tolist() for queue in queues]


def chosen_machines(problem: Problem, schedule: Any) -> list[list[int]]:
    """The machine of each operation, by job and step. With `parallel`, the units are numbered through all stages."""
    orders, _ = orders_of(problem, schedule)
    return [list(route) for route in orders.problem.routes]


def job_repetitions(problem: Problem, schedule: Any) -> list[int]:
    """The job of each operation in the order of their starts, so that its k-th mention is a job's k-th operation."""
    orders, _ = orders_of(problem, schedule)
    timed = orders.solution()
    order = _by_start(orders, timed.starts) if has_rules(problem) else timed.order
    jobs: list[int] = orders.data.job[order].tolist()
    return jobs


def _by_start(orders: Orders, starts: Integers) -> Integers:
    """Operations that start together keep their order on each machine and in each job."""
    try:
        order = orders.dispatch_order()
    except CycleError as error:
        cause = f"no list of repetitions has this schedule's orders: among its times of zero, {error.cause}"
        raise CycleError(cause, error.cycle) from None
    return order[np.argsort(starts[order], kind="stable")]


def from_machine_sequences(problem: Problem, sequences: Any, *, workers: Any = None, routes: Any = None) -> Schedule:
    """The schedule that starts each operation as early as these orders allow.

    Args:
        sequences: as `machine_sequences` gives them. With a choice of machines, they make that choice too. A job may
            then come with its steps, as pairs (job, step), and must where its machines leave them open.
        workers: the worker of each machine, where there are workers.
        routes: for an open shop, each job's machines in the order in which it visits them.

    Raises:
        CycleError: no schedule follows the orders and the shop's rules.
        InputError: a job is on a machine that cannot do it, or the schedule misses a deadline.
    """
    require_graph(problem)
    data = scale(problem)
    rows = as_list(sequences, "sequences", problem.factories * len(problem._stations), "machine")
    read = _fixed_operations if data.options is None else _chosen_operations
    queues: dict[tuple[int, int], list[int]] = {}
    factory_of: dict[int, int] = {}
    for index, operation in read(problem, data, rows):
        factory, machine = divmod(index, len(problem._stations))
        if factory_of.setdefault(job := int(data.job[operation]), factory) != factory:
            raise InputError(f"job {job} is in two factories")
        queues.setdefault((factory, machine), []).append(operation)
    return _schedule(problem, data, queues, _routes(problem, data, routes), workers)


def _fixed_operations(problem: Problem, data: ProblemData, rows: list[Any]) -> Iterator[tuple[int, int]]:
    """The row and the operation of each entry."""
    left: dict[tuple[int, int], list[int]] = defaultdict(list)
    for operation in range(data.operations - 1, -1, -1):
        left[int(data.job[operation]), int(data.machine[operation])].append(operation)
    for index, row in enumerate(rows):
        machine = index % problem.machines
        for job in _numbers(row, f"sequences[{index}]", problem.jobs):
            if not left[job, machine]:
                raise InputError(f"sequences[{index}] has job {job} more often than it visits machine {machine}")
            yield index, left[job, machine].pop()
    for (job, machine), missing in left.items():
        if missing:
            raise InputError(f"the sequence of machine {machine} lacks job {job}")


def _chosen_operations(problem: Problem, data: ProblemData, rows: list[Any]) -> Iterator[tuple[int, int]]:
    """The same where the rows choose the machines."""
    indices, mentions = [], []
    for index, row in enumerate(rows):
        for position, entry in enumerate(as_list(row, f"sequences[{index}]")):
            job, step = split_step(entry, problem)
            job = whole(job, f"sequences[{index}][{position}]", 0, problem.jobs - 1)
            indices.append(index)
            mentions.append(Mention(job, index % len(problem._stations), step))
    for index, mention, step in zip(indices, mentions, _steps(problem, mentions), strict=True):
        yield index, int(data.first[mention.job]) + step


def _steps(problem: Problem, mentions: list[Mention]) -> list[int]:
    try:
        return steps_of(problem, mentions)
    except Violation as violation:
        raise InputError(str(violation)) from None


def from_job_repetitions(
    problem: Problem,
    repetitions: Any,
    *,
    workers: Any = None,
    routes: Any = None,
    factories: Any = None,
    machines: Any = None,
) -> Schedule:
    """The schedule that dispatches each job's next operation at each of its mentions.

    `workers` and `routes` are as for `from_machine_sequences`, and `factories` gives each job's factory. Where
    machines are a choice, `machines` makes it, in the form that `chosen_machines` gives.
    """
    require_graph(problem)
    data = scale(problem)
    chains = _routes(problem, data, routes)
    if factories is None and problem.factories > 1:
        raise InputError("a distributed shop needs factories: the factory of each job")
    places = _numbers(
        [0] * problem.jobs if factories is None else factories, "factories", problem.factories, problem.jobs
    )
    machine_of = _machines(problem, data, machines)
    jobs = _numbers(repetitions, "repetitions", problem.jobs)
    for job, (count, chain) in enumerate(zip(np.bincount(jobs, minlength=problem.jobs), chains, strict=True)):
        if count != len(chain):
            raise InputError(f"job {job} appears {count} times in the repetitions, but has {len(chain)} operations")
    left = [iter(chain) for chain in chains]
    queues: dict[tuple[int, int], list[int]] = {}
    for job in jobs:
        operation = next(left[job])
        queues.setdefault((places[job], machine_of[operation]), []).append(operation)
    return _schedule(problem, data, queues, chains, workers)


def _numbers(given: Any, what: str, below: int, length: int | None = None, each: str = "job") -> list[int]:
    items = as_list(given, what, length, each)
    return [whole(item, f"{what}[{index}]", 0, below - 1) for index, item in enumerate(items)]


def _machines(problem: Problem, data: ProblemData, machines: Any) -> list[int]:
    """The physical machine of each operation."""
    if machines is None and data.options is not None:
        raise InputError(f"machines are a choice in {problem.notation}, so give machines: those of each job's steps")
    if machines is None:
        return [machine for route in problem.routes for machine in route]
    mentions = []
    for job, row in enumerate(as_list(machines, "machines", problem.jobs, "job")):
        stations = _numbers(row, f"machines[{job}]", len(problem._stations), len(problem.routes[job]), "step")
        mentions += [Mention(job, station, step) for step, station in enumerate(stations)]
    _steps(problem, mentions)  # it refuses a machine that cannot do its step
    return [mention.station for mention in mentions]


def _routes(problem: Problem, data: ProblemData, routes: Any) -> list[list[int]]:
    chains = given_routes(data)
    if (routes is None) == (Feature.OPEN_ROUTES in problem._features):
        raise InputError("routes, the order in which each job visits its machines, are for open shops, which need them")
    for job, row in enumerate(() if routes is None else as_list(routes, "routes", problem.jobs, "job")):
        machines = _numbers(row, f"routes[{job}]", problem.machines)
        if sorted(machines) != sorted(problem.routes[job]):
            raise InputError(f"routes[{job}] must name each of that job's machines once")
        chains[job] = [chains[job][problem.routes[job].index(machine)] for machine in machines]
    return chains


def _schedule(
    problem: Problem, data: ProblemData, queues: dict[tuple[int, int], list[int]], routes: list[list[int]], workers: Any
) -> Schedule:
    if (workers is None) == bool(problem.workers):
        raise InputError("workers, one for each machine, are for problems with workers, which need them")
    staff: Integers | None = None
    if workers is not None:
        staff = np.array(_numbers(workers, "workers", problem.workers, len(problem._stations), "machine"), np.int64)
    machines = np.zeros(data.operations, np.int64)
    for (_, machine), queue in queues.items():
        machines[queue] = machine
    solution = Orders(problem, data.with_machines(machines), queues, routes, staff).solution()
    return feasible(problem, data, to_schedule(data, solution))[0]
