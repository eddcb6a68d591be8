"""A job order as a timetable, for any routes and most rules.

Whole jobs are placed in turn. Each operation takes the earliest gap of one of its machines: that for which its end plus
its time is least, since a slow machine also delays the jobs to come. A job that may not wait starts again later until
all its operations fit.

With one job order, or with blocking on a line, an operation can only go last. Elsewhere blocking is met by not waiting.
A job goes to the factory that ends it first. No-idle machines, on a line only, get their operations as if they could
wait, and the line is then timed again.
"""

from typing import NamedTuple

import numpy as np

from exactshop.heuristics.flexible.costs import NEVER, Costs, clear_of_breaks, costs_of, flat_breaks, value_of
from exactshop.instances.data import NO_DEADLINE, Integers, ProblemData
from exactshop.kernels.jit import helper, kernel

_START, _LEAVES, _OPERATION, _SLOT = range(4)
"""The entries of a slot, and their number."""


class Timetable(NamedTuple):
    job: Integers
    job_first: Integers
    first: Integers
    machine: Integers
    time: Integers
    origin: Integers
    """These four are those of MachineOptions. With workers, `time` is that of the last call of `put_workers`."""
    worker_time: Integers
    """By operation and worker, but flat; empty without workers."""
    factories: int
    release: Integers
    deadlines: Integers
    setups: Integers
    """As in ProblemData, but flat; empty without setups."""
    break_first: Integers
    breaks: Integers
    earlier_first: Integers
    earlier: Integers
    """Job j follows the jobs from earlier_first[j] to earlier_first[j + 1] - 1."""
    no_idle: Integers
    """1 for each such machine of the problem."""
    line: Integers
    """With no-idle machines, the physical machines of all factories by stage. Else it is empty."""
    fills_gaps: bool
    is_blocking: bool
    is_no_wait: bool
    costs: Costs
    # What an evaluation works in, and leaves behind.
    slot_first: Integers
    slot_end: Integers
    slots: Integers
    """Machine k has the slots from slot_first[k] to slot_end[k] - 1, in the order of time. The physical machines of
    one factory come before those of the next."""
    ends: Integers
    """By job; -1 before it is placed."""


def new_timetable(data: ProblemData) -> Timetable:
    options = data.options
    assert options is not None
    pairs = np.zeros((0, 2), np.int64) if data.precedences is None else data.precedences
    pairs = pairs[np.argsort(pairs[:, 1])]
    break_first, breaks = flat_breaks(data, range(data.machines))
    slot_first = np.cumsum([0, *[len(own) for own in options.on_machine] * data.factories])[:-1]
    origins = np.tile(options.origin, data.factories)
    stages = () if data.no_idle is None else data.line
    is_blocking = data.is_blocking and bool(data.line) and not data.is_no_wait
    return Timetable(
        job=data.job,
        job_first=data.first,
        first=options.first,
        machine=options.machine,
        time=options.time.copy(),
        origin=options.origin,
        worker_time=np.zeros(0, np.int64) if data.worker_time is None else data.worker_time.flatten(),
        factories=data.factories,
        release=data.release,
        deadlines=np.full(data.jobs, NO_DEADLINE) if data.deadlines is None else data.deadlines,
        setups=np.zeros(0, np.int64) if data.setups is None else data.setups.ravel(),
        break_first=break_first,
        breaks=breaks,
        earlier_first=np.searchsorted(pairs[:, 1], np.arange(data.jobs + 1)),
        earlier=pairs[:, 0].copy(),
        no_idle=np.zeros(data.machines, np.int64) if data.no_idle is None else data.no_idle.astype(np.int64),
        line=np.array([machine for stage in stages for machine in np.flatnonzero(origins == stage)], np.int64),
        fills_gaps=not (is_blocking or data.is_permutation),
        is_blocking=is_blocking,
        is_no_wait=data.is_no_wait or (data.is_blocking and not data.line),
        costs=costs_of(data),
        slot_first=slot_first,
        slot_end=slot_first.copy(),
        slots=np.zeros(_SLOT * len(options.time) * data.factories, np.int64),
        ends=np.zeros(data.jobs, np.int64),
    )


def queues_of(table: Timetable) -> list[list[int]]:
    """Those of the last evaluation, by factory and physical machine."""
    operations = table.slots[_OPERATION::_SLOT]
    return [operations[begin:end].tolist() for begin, end in zip(table.slot_first, table.slot_end, strict=True)]


@kernel
def put_workers(table: Timetable, workers: Integers) -> None:
    """`workers` has that of each physical machine, and then the spare ones."""
    for operation in range(len(table.job)):
        for option in range(table.first[operation], table.first[operation + 1]):
            table.time[option] = table.worker_time[operation * len(workers) + workers[table.machine[option]]]


@kernel
def evaluate(table: Timetable, sequence: Integers) -> tuple[int, int]:
    """The time by which deadlines are missed, and the objective without its constant. Both are NEVER if a job comes
    before one that it must follow."""
    for machine in range(len(table.slot_end)):
        table.slot_end[machine] = table.slot_first[machine]
    for job in sequence:
        table.ends[job] = -1
    for job in sequence:
        ready = table.release[job]
        for index in range(table.earlier_first[job], table.earlier_first[job + 1]):
            if table.ends[table.earlier[index]] < 0:
                return NEVER, NEVER
            ready = max(ready, table.ends[table.earlier[index]])
        factory = _best_factory(table, job, ready) if table.factories > 1 else 0
        if table.is_no_wait:
            ready = _without_waiting(table, factory, job, ready)
        table.ends[job] = _place_job(table, factory, job, ready)
    if len(table.line):
        _time_without_idling(table)
    missed = 0
    for job in sequence:
        missed = min(missed + max(table.ends[job] - table.deadlines[job], 0), NEVER // 2)
    return missed, value_of(table.costs, table.ends, sequence, len(sequence))


@helper
def _best_factory(table: Timetable, job: int, ready: int) -> int:
    """That which would end the job first if it could wait."""
    best, least = 0, NEVER
    for factory in range(table.factories):
        end = ready
        for operation in range(table.job_first[job], table.job_first[job + 1]):
            option, _, start = _best_gap(table, factory, operation, end)
            end = start + table.time[option]
        if end < least:
            best, least = factory, end
    return best


@helper
def _place_job(table: Timetable, factory: int, job: int, ready: int) -> int:
    """Returns its end."""
    slots, held = table.slots, -1
    for operation in range(table.job_first[job], table.job_first[job + 1]):
        option, slot, start = _best_gap(table, factory, operation, ready)
        if table.is_blocking and held >= 0:
            slots[_SLOT * held + _LEAVES] = start
        machine = factory * len(table.origin) + table.machine[option]
        ready, held = start + table.time[option], slot
        for index in range(_SLOT * table.slot_end[machine] - 1, _SLOT * slot - 1, -1):
            slots[index + _SLOT] = slots[index]
        table.slot_end[machine] += 1
        slots[_SLOT * slot + _START] = start
        slots[_SLOT * slot + _LEAVES] = ready
        slots[_SLOT * slot + _OPERATION] = operation
    return ready


@helper
def _without_waiting(table: Timetable, factory: int, job: int, begin: int) -> int:
    """A start from which each operation finds a machine at once."""
    operation, ready = table.job_first[job], begin
    while operation < table.job_first[job + 1]:
        option, _, start = _best_gap(table, factory, operation, ready)
        if start > ready:
            begin += start - ready
            operation, ready = table.job_first[job], begin
        else:
            operation, ready = operation + 1, ready + table.time[option]
    return begin


@kernel
def _best_gap(table: Timetable, factory: int, operation: int, ready: int) -> tuple[int, int, int]:
    """The option, the slot and the start. A job that may not wait takes the earliest start, whatever the time."""
    slots, job, none = table.slots, table.job[operation], len(table.ends)
    best, least = (0, 0, 0), NEVER
    for option in range(table.first[operation], table.first[operation + 1]):
        origin, time = table.origin[table.machine[option]], table.time[option]
        machine = factory * len(table.origin) + table.machine[option]
        first, end = table.slot_first[machine], table.slot_end[machine]
        slot = end
        while table.fills_gaps and slot > first and slots[_SLOT * (slot - 1) + _START] > ready:
            slot -= 1
        while True:
            last_job = table.job[slots[_SLOT * (slot - 1) + _OPERATION]] if slot > first else none
            free = slots[_SLOT * (slot - 1) + _LEAVES] if slot > first else 0
            start = max(ready, free + _setup(table, origin, last_job, job))
            start = clear_of_breaks(table.breaks, table.break_first, origin, start, time)
            if slot == end:
                break
            next_job = table.job[slots[_SLOT * slot + _OPERATION]]
            if start + time + _setup(table, origin, job, next_job) <= slots[_SLOT * slot + _START]:
                break
            slot += 1
        cost = start + 2 * time
        if table.is_no_wait:
            cost = start if start > ready else time - NEVER
        if cost < least:
            best, least = (option, slot, start), cost
    return best


@kernel
def _time_without_idling(table: Timetable) -> None:
    """Keep the queues, and time them stage by stage. Meanwhile `ends` has the end of each job's latest operation."""
    slots = table.slots
    for job in range(len(table.ends)):
        table.ends[job] = table.release[job]
    for machine in table.line:
        origin = table.origin[machine % len(table.origin)]
        opening = _opening(table, machine, origin) if table.no_idle[origin] else 0
        free, last_job = 0, len(table.ends)
        for slot in range(_SLOT * table.slot_first[machine], _SLOT * table.slot_end[machine], _SLOT):
            job, time = table.job[slots[slot + _OPERATION]], slots[slot + _LEAVES] - slots[slot + _START]
            start = max(opening, table.ends[job], free + _setup(table, origin, last_job, job))
            start = clear_of_breaks(table.breaks, table.break_first, origin, start, time)
            free, last_job = start + time, job
            slots[slot + _START] = start
            slots[slot + _LEAVES] = free
            table.ends[job] = free


@helper
def _opening(table: Timetable, machine: int, origin: int) -> int:
    """A first start from which the machine waits for no job, and ends before its next break."""
    slots, opening, elapsed, last_job = table.slots, 0, 0, len(table.ends)
    for slot in range(_SLOT * table.slot_first[machine], _SLOT * table.slot_end[machine], _SLOT):
        job = table.job[slots[slot + _OPERATION]]
        if last_job == len(table.ends):
            opening = _setup(table, origin, last_job, job)
        else:
            elapsed += _setup(table, origin, last_job, job)
        opening = max(opening, table.ends[job] - elapsed)
        elapsed += slots[slot + _LEAVES] - slots[slot + _START]
        last_job = job
    return clear_of_breaks(table.breaks, table.break_first, origin, opening, elapsed)


@helper
def _setup(table: Timetable, machine: int, previous: int, job: int) -> int:
    jobs = len(table.ends)
    return int(table.setups[(machine * (jobs + 1) + previous) * jobs + job]) if len(table.setups) else 0
