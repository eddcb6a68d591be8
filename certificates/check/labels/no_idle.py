"""No-idle on every machine. A later job can delay all earlier ones, so a label holds offsets in place of clocks.

Offset x[k] is the time from the first start at stage k − 1 to that at stage k, and x[0] is the first start of all. Let
load[k] be the work of the jobs up to and including job j. Then j passes the line in order exactly if

    x[k] ≥ load[k − 1] − load[k] + time[k, j],    x[0] ≥ release[j] − load[0] + time[0, j].

In the earliest schedule each offset is the largest of these needs, and j ends at Σ x + the last stage's load. The needs
of later jobs depend on the set alone, so smaller offsets are never worse. A job is charged for the end that the offsets
so far and the goal's least makespan imply, which is no later than its true end.
"""

import numpy as np

from exactshop.certificates.check.labels.line import Array, Goal, Labels, Line, cost_of


def extend(line: Line, goal: Goal, labels: Labels, job: Array, left: Array) -> tuple[Labels, Array]:
    """The labels with the job after them and their offsets raised, and the completion times that it is charged for."""
    loads = _loads(line, left)
    own = loads.take(labels.owner, axis=1)
    needs = np.vstack([line.release[job], own[:-1]]) - own + line.time[:, job]
    offsets = np.maximum(labels.clocks, needs)
    offsets = np.maximum(offsets, _needs_to_come(line, loads, left).take(labels.owner, axis=1))
    labels = labels._replace(clocks=offsets)
    end = clocks_of(line, goal, labels, left)[-1]
    return labels._replace(cost=labels.cost + cost_of(line, goal, job, end)), end


def clocks_of(line: Line, goal: Goal, labels: Labels, left: Array) -> Array:
    """The earliest that each stage can end the label's jobs."""
    loads = _loads(line, left).take(labels.owner, axis=1)
    clocks: Array = labels.clocks.cumsum(axis=0, dtype=line.dtype) + loads
    work_left = int(line.time[-1].sum()) - loads[-1]
    clocks[-1] = np.maximum(clocks[-1], goal.least_makespan - work_left)
    return clocks


def _loads(line: Line, left: Array) -> Array:
    """By stage and set."""
    loads: Array = line.time @ ~left
    return loads


def _needs_to_come(line: Line, loads: Array, left: Array) -> Array:
    """For each offset and set, the least over all orders of the jobs left of their largest need.

    Each offset may be raised to that at once. The need between two stages is their two-machine makespan less a
    constant, so Johnson's (1954) order gives it. For x[0], an exchange shows that the order of release dates does.
    """
    needs = np.zeros_like(loads)
    for stage, time in enumerate(line.time):
        before = line.time[stage - 1] if stage else np.zeros_like(time)
        release = np.zeros_like(time) if stage else line.release
        order = _johnson_order(before, time) if stage else np.argsort(release)
        ahead = loads[stage - 1] - loads[stage] if stage else -loads[0]
        is_left = left[order]
        ahead = ahead + (is_left * (before - time)[order, None]).cumsum(axis=0)
        needs[stage] = (ahead + (release + time)[order, None]).max(axis=0, where=is_left, initial=0)
    return needs


def _johnson_order(first: Array, second: Array) -> Array:
    """The jobs that are shorter at the first stage by rising time there, and the others by falling second time."""
    is_late = first >= second
    return np.lexsort((np.where(is_late, -second, first), is_late))
