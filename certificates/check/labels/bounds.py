"""Three bounds, each of which shows that no order of the jobs left takes a label to the goal.

They hold for the last factory, which must take all those jobs. Each job needs a stage for its *work*, which is its time
there and its least setup, and no sooner than the stage's clock. It ends no sooner than its tail after that.
"""

import numpy as np

from exactshop.certificates.check.labels import steps
from exactshop.certificates.check.labels.line import Array, Goal, Labels, Line, cost_of
from exactshop.instances.objectives import ObjectiveKind


class OneStage:
    """Two bounds that keep one stage, for each stage in turn. Their tables are by stage and set.

    Jackson (1955): if any order of the stage's jobs meets all deadlines, that by rising deadline less tail does.
    Smith (1956): their Σ weight · (end − due) is least by rising work over weight. It bounds the total tardiness too.
    """

    def __init__(self, line: Line, goal: Goal, left: Array) -> None:
        self._line, self._goal = line, goal
        self._has_sum = line.kind != ObjectiveKind.TARDY_JOBS and bool(goal.weight.any())
        if goal.has_deadlines:
            is_here, ends = self._in_order(goal.by_deadline, left)
            slack = goal.deadline[goal.by_deadline, None] - ends
            self._latest_clock = slack.min(axis=1, where=is_here, initial=line.horizon)
        if self._has_sum:
            is_here, ends = self._in_order(goal.by_ratio, left)
            weights = is_here * goal.weight[goal.by_ratio, None]
            self._weight = weights.sum(axis=1, dtype=line.dtype)
            self._sum = (weights * (ends - line.due[goal.by_ratio, None])).sum(axis=1, dtype=line.dtype)

    def _in_order(self, orders: Array, left: Array) -> tuple[Array, Array]:
        """By stage, place in its order and set: whether that job is to come there, and its end from a clock of 0."""
        line, stages = self._line, np.arange(len(orders))[:, None]
        is_here = left[orders] & line.visits[stages, orders, None]
        ends = is_here * (line.time + line.least_setup)[stages, orders, None]
        for place in range(1, line.jobs):
            ends[:, place] += ends[:, place - 1]
        return is_here, ends + line.tail[stages, orders, None]

    def rules_out(self, labels: Labels, clocks: Array) -> Array:
        is_out = np.zeros(len(labels.cost), bool)
        if self._goal.has_deadlines:
            is_out |= (clocks > self._latest_clock.take(labels.owner, axis=1)).any(axis=0)
        if self._has_sum:
            to_come = self._weight.take(labels.owner, axis=1)
            to_come *= clocks
            to_come += self._sum.take(labels.owner, axis=1)
            is_out |= labels.cost + to_come.max(axis=0) >= self._goal.limit
        return is_out


def each_job_rules_out(line: Line, goal: Goal, labels: Labels, clocks: Array, left: Array) -> Array:
    """For tardiness and tardy jobs: no job that is left ends sooner than if it came next, with its least setups."""
    bound = labels.cost.copy()
    if line.kind in (ObjectiveKind.TARDINESS, ObjectiveKind.TARDY_JOBS):
        for job in np.flatnonzero(left.any(axis=1))[:, None]:
            time = line.time[:, job]
            starts = steps.earliest_starts(line, job, time, clocks + line.least_setup[:, job], line.release[job])
            bound += cost_of(line, goal, job, starts[-1] + time[-1]) * left[job[0]].take(labels.owner)
    return bound >= goal.limit
