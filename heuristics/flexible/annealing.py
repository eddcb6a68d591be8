"""Annealing on a timetable's job order, and on the workers of its machines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactshop.heuristics.flexible import timetable
from exactshop.heuristics.flexible.costs import move, sorted_jobs, typical_step
from exactshop.heuristics.flexible.timetable import Timetable, evaluate, put_workers
from exactshop.heuristics.orders.sorting import within_precedences
from exactshop.heuristics.workers.staffing import first_workers
from exactshop.instances import decoding
from exactshop.instances.data import Integers, ProblemData
from exactshop.instances.solution import Solution
from exactshop.instances.timing import Deadlock
from exactshop.kernels import rng
from exactshop.kernels.jit import helper, kernel

_SLICE = 200_000
"""Options tried between two returns to Python."""
_HOT, _COLD = 0.2, 0.01
"""As shares of a typical step of the objective."""
_FIRST_COOLING = 10
"""Its moves for each job. Each further cooling is twice as long, and starts from the best order."""
_MIN_STEPS = 20
"""The temperatures of one cooling."""
_SHARE_OF_WORKERS = 0.25
"""Where there are workers, the share of the moves that exchange two of them."""


class Walk(NamedTuple):
    current: Integers
    best: Integers
    workers: Integers
    """That of each physical machine, and then the spare ones; empty without workers."""
    best_workers: Integers
    allowed: Integers
    """As in ProblemData, but flat."""
    least: Integers
    """What `evaluate` gives for the best."""
    random_state: rng.RandomState


def search(data: ProblemData, seeds: tuple[int, ...], iterations: int | None) -> Iterator[Solution | None]:
    """Yields every few milliseconds, with a solution whenever it has a better order that meets the deadlines."""
    table = timetable.new_timetable(data)
    walk = _new_walk(data, table, seeds)
    yield solution(data, table, walk.best, walk.best_workers)
    done, length = 0, _FIRST_COOLING * data.jobs
    while True:
        walk.current[:] = walk.best
        walk.workers[:] = walk.best_workers
        batch = max(min(_SLICE // (len(table.time) * data.factories), length // _MIN_STEPS), 2)
        for made in range(0, length, batch):
            if done == iterations:
                return
            before, moves = walk.least.tolist(), batch if iterations is None else min(batch, iterations - done)
            share = _HOT * (_COLD / _HOT) ** (made / length)
            _anneal(table, walk, moves, max(share * typical_step(data), 1e-9))
            done += moves
            yield solution(data, table, walk.best, walk.best_workers) if walk.least.tolist() < before else None
        length *= 2


def _new_walk(data: ProblemData, table: Timetable, seeds: tuple[int, ...]) -> Walk:
    order = sorted_jobs(data)
    order = within_precedences(data, order[np.argsort(table.deadlines[order], kind="stable")])
    workers, allowed = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
    if data.allowed is not None:
        staff, count = first_workers(data), data.allowed.shape[1]
        assert staff is not None, "a search starts only if each machine can have a worker"
        workers = np.concatenate([staff, np.setdiff1d(np.arange(count), staff)])
        allowed = data.allowed.astype(np.int64)
        put_workers(table, workers)
    least = np.array(evaluate(table, order))
    return Walk(order.copy(), order, workers.copy(), workers, allowed.ravel(), least, rng.new_state(*seeds))


def solution(data: ProblemData, table: Timetable, sequence: Integers, workers: Integers) -> Solution | None:
    """None if it misses a deadline, or if a job that cannot leave its machine would have to be set up there again."""
    if data.has_workers:
        put_workers(table, workers)
    if evaluate(table, sequence)[0]:
        return None
    queues, machines = timetable.queues_of(table), len(table.origin)
    staff = workers[:machines].copy() if data.has_workers else None
    try:
        if not data.is_permutation:
            return decoding.from_queues(data, queues, workers=staff)
        factory_of, machine_of = np.zeros(data.jobs, np.int64), np.zeros(data.operations, np.int64)
        for index, queue in enumerate(queues):
            factory_of[data.job[queue]], machine_of[queue] = divmod(index, machines)
        sequences = [sequence[factory_of[sequence] == factory] for factory in range(data.factories)]
        return decoding.from_sequences(data.with_machines(machine_of), sequences, staff)
    except Deadlock:
        return None


@kernel
def _anneal(table: Timetable, walk: Walk, moves: int, temperature: float) -> None:
    """Move a job to a random place, or exchange two workers. A move that misses the deadlines by more is never kept."""
    sequence, workers, state = walk.current, walk.workers, walk.random_state
    if len(workers):
        put_workers(table, workers)
    missed, value = evaluate(table, sequence)
    for _ in range(moves):
        is_exchange = len(workers) > 1 and rng.uniform(state) < _SHARE_OF_WORKERS
        origin = rng.draw(state, len(table.origin) if is_exchange else len(sequence))
        target = rng.draw(state, len(workers) if is_exchange else len(sequence))
        if not is_exchange:
            move(sequence, origin, target)
        elif _may_run(walk, origin, workers[target]) and _may_run(walk, target, workers[origin]):
            _exchange(table, workers, origin, target)
        else:
            continue
        new_missed, new_value = evaluate(table, sequence)
        is_tolerated = new_value <= value or rng.uniform(state) < np.exp((value - new_value) / temperature)
        if new_missed < missed or (new_missed == missed and is_tolerated):
            missed, value = new_missed, new_value
        elif is_exchange:
            _exchange(table, workers, origin, target)
        else:
            move(sequence, target, origin)
        if missed < walk.least[0] or (missed == walk.least[0] and value < walk.least[1]):
            walk.least[0], walk.least[1] = missed, value
            for place in range(len(sequence)):
                walk.best[place] = sequence[place]
            for machine in range(len(workers)):
                walk.best_workers[machine] = workers[machine]


@helper
def _may_run(walk: Walk, machine: int, worker: int) -> bool:
    """A machine past the last stands for being spare."""
    index = machine * len(walk.workers) + worker
    return bool(index >= len(walk.allowed) or walk.allowed[index] > 0)


@helper
def _exchange(table: Timetable, workers: Integers, one: int, other: int) -> None:
    workers[one], workers[other] = workers[other], workers[one]
    put_workers(table, workers)
