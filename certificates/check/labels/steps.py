"""How a label's clocks pass over one more job, unless the machines are no-idle.

A later job never holds up an earlier one. So the earliest schedule of an order is made job by job, no job ends sooner
in any other schedule of that order, and earlier clocks never make a job start later. Without breaks a step only adds
and takes maxima, so clocks that are at most x later make every job end at most x later.

`job` is an array with one job for each label, or with one job for all.
"""

import numpy as np

from exactshop.certificates.check.labels.line import Array, Goal, Labels, Line, cost_of
from exactshop.instances.features import Feature


def extend(line: Line, goal: Goal, labels: Labels, job: Array) -> tuple[Labels, Array]:
    """The labels with the job after them, and its completion times.

    Where a tardy job is postponed, it is paid for and the clocks stay. Earlier clocks only weaken what is proved.
    """
    time = line.time.take(job, axis=1)
    starts = earliest_starts(line, job, time, _free(line, labels, job), _ready(line, labels, job))
    leaves = starts + time
    end = leaves[-1].copy()
    if Feature.BLOCKING in line.features:  # a job leaves a stage when its next operation starts
        for stage in range(line.stages - 1, 0, -1):
            leaves[stage - 1] = np.where(line.visits[stage, job], starts[stage], leaves[stage])
    if Feature.SKIPS in line.features:
        leaves = np.where(line.visits[:, job], leaves, labels.clocks[: line.stages])
    clocks = leaves
    if line.successors:
        waits_for = np.where(line.precedes[:, line.successors][job].T, end, 0)
        clocks = np.vstack([leaves, np.maximum(labels.clocks[line.stages :], waits_for)])
    if goal.postpones:
        clocks = np.where(end > line.due[job], labels.clocks, clocks)
    last = job if Feature.SETUPS in line.features else labels.last
    return labels._replace(clocks=clocks, cost=labels.cost + cost_of(line, goal, job, end), last=last), end


def raise_clocks(line: Line, labels: Labels, left: Array) -> Labels:
    """Raise each stage's clock to the least start there, less its setup, of any job that is left if it came next.

    That delays no next job. Nor does it delay a later one: without skips the next job sets every clock anew, and with
    skips there are no setups, so that a job starts no sooner for coming later. A stage that no such job visits gets the
    horizon. A successor that is left starts no sooner than the first stage is free, and any other needs no clock.
    """
    raised = np.full_like(labels.clocks, line.horizon)
    of_stages = raised[: line.stages]
    for job in np.flatnonzero(left.any(axis=1))[:, None]:
        never = np.where(left[job[0]], 0, 2 * line.horizon).astype(line.dtype)  # so that the job counts only if left
        ready = np.maximum(_ready(line, labels, job), never.take(labels.owner))
        starts = earliest_starts(line, job, line.time[:, job], _free(line, labels, job), ready)
        if Feature.SETUPS in line.features:
            starts -= _setups(line, labels, job)
        starts[~line.visits[:, job[0]]] = line.horizon
        np.minimum(of_stages, starts, out=of_stages)
    for row, successor in enumerate(line.successors, line.stages):
        raised[row] = np.where(left[successor, labels.owner], np.maximum(labels.clocks[row], raised[0]), 0)
    return labels._replace(clocks=raised)


def earliest_starts(line: Line, job: Array, time: Array, free: Array, ready: Array) -> Array:
    """The job's start at each stage, if the stages are `free` and the job is `ready` at those times.

    It passes a stage that it skips at once, and in no time.
    """
    if Feature.SKIPS in line.features:
        free = np.where(line.visits[:, job], free, 0)
    if Feature.NO_WAIT in line.features:
        return _without_waiting(line, job, free, ready)
    starts = np.empty_like(free)
    for stage, start in enumerate(starts):
        np.maximum(ready, free[stage], out=start)
        if line.breaks[stage]:
            start[:] = _after_breaks(line, stage, job, start)
        ready = start + time[stage]
    return starts


def _without_waiting(line: Line, job: Array, free: Array, ready: Array) -> Array:
    """Each operation starts its head after the first, which moves on until none of them meets a break."""
    head = line.head.take(job, axis=1)
    first = np.maximum(ready, (free - head).max(axis=0))
    has_moved = Feature.BREAKS in line.features
    while has_moved:
        tried = first
        for stage in range(line.stages):
            first = _after_breaks(line, stage, job, first + head[stage]) - head[stage]
        has_moved = bool((first > tried).any())
    starts: Array = first + head
    return starts


def _after_breaks(line: Line, stage: int, job: Array, start: Array) -> Array:
    """An operation that would overlap a break starts at its end. The breaks are taken by rising start."""
    line.check_deadline()
    for begin, end in line.breaks[stage]:
        overlaps = line.visits[stage, job] & (start < end) & (start + line.time[stage, job] > begin)
        start = np.where(overlaps, end, start)
    return start


def _free(line: Line, labels: Labels, job: Array) -> Array:
    """When each stage is set up for the job."""
    clocks = labels.clocks[: line.stages]
    return clocks + _setups(line, labels, job) if Feature.SETUPS in line.features else clocks


def _setups(line: Line, labels: Labels, job: Array) -> Array:
    setups: Array = line.setups.reshape(line.stages, -1).take(labels.last * line.jobs + job, axis=1)
    return setups


def _ready(line: Line, labels: Labels, job: Array) -> Array:
    """When the job is released, and its predecessors so far have ended."""
    ready: Array = line.release[job]
    for row, successor in enumerate(line.successors, line.stages):
        ready = np.maximum(ready, np.where(job == successor, labels.clocks[row], 0))
    return ready
