"""What a cost below the limit asks of the nodes.

After the starts and time 0 may come a node for each job's completion. A mix of makespan and lateness then has two
more: the makespan, and the maximum lateness plus the latest due date.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check.clauses.machines import Option, setup_time
from exactshop.certificates.check.numbers import Integers, require
from exactshop.certificates.check.whole import WholeProblem
from exactshop.instances.features import MACHINE_CHOICE, Feature
from exactshop.instances.objectives import ObjectiveKind

MAX_TIME = 2**28
"""With bounds below 2^31, and at most 2^16 times in a sum, nothing overflows."""
_MAX_WEIGHTS_IN_64_BITS = 2**29


class Terms(NamedTuple):
    """A node at x costs weight * max(x + lag − due, 0), or for tardy jobs the weight if that is positive."""

    node: Integers
    lag: Integers
    due: Integers
    weight: NDArray[Any]
    kind: ObjectiveKind
    limit: int
    """Their sum is below this."""

    def cost(self, bounds: Integers) -> NDArray[Any]:
        """For each row of the nodes' lower bounds, the least sum."""
        late = np.maximum(bounds + self.lag - self.due, 0)
        return np.asarray((np.minimum(late, 1) if self.kind == ObjectiveKind.TARDY_JOBS else late) @ self.weight)


def _is_mix(whole: WholeProblem) -> bool:
    return whole.kind == ObjectiveKind.MIN_MAX and whole.makespan_weight > 0 and whole.lateness_weight > 0


def has_end_nodes(whole: WholeProblem) -> bool:
    is_open_sum = Feature.OPEN_ROUTES in whole.features and whole.kind != ObjectiveKind.MIN_MAX
    return is_open_sum or bool(whole.features & {*MACHINE_CHOICE, Feature.WORKERS})


def count_of_nodes(whole: WholeProblem) -> int:
    return len(whole.shop.time) + 1 + (whole.jobs if has_end_nodes(whole) else 0) + (2 if _is_mix(whole) else 0)


def _job_ends(whole: WholeProblem) -> list[tuple[int, int, int]]:
    """Rows of a job, a node and a lag. The job ends at the latest of its nodes plus their lags."""
    shop = whole.shop
    if has_end_nodes(whole):
        return [(job, len(shop.time) + 1 + job, 0) for job in range(whole.jobs)]
    lasts = shop.routes if Feature.OPEN_ROUTES in whole.features else [route[-1:] for route in shop.routes]
    return [(job, node, shop.time[node]) for job, nodes in enumerate(lasts) for node in nodes]


def horizon(whole: WholeProblem, options: list[list[Option]]) -> int:
    """Keep a schedule's machines, its orders, and the side of each break that each operation is on, and start all as
    early as those allow. No cost rises and no deadline is missed. Each operation then ends a path from time 0, a
    release date or the end of a break, which passes each operation and its setup at most once. So it ends by this time.
    """
    end = max([*whole.shop.release, *(end for spans in whole.breaks for _, end in spans)])
    previous_jobs = [None, *range(whole.jobs if whole.setups else 0)]
    for job, route in enumerate(whole.shop.routes):
        for operation in route:
            end += max(
                option.time + setup_time(whole, option.machine, previous, job)
                for option in options[operation]
                for previous in previous_jobs
            )
    require(end + max(map(abs, whole.due)) <= MAX_TIME, "the times are too large for this proof")
    return end


def windows(whole: WholeProblem, last: int, limit: int | None) -> tuple[list[int], list[int]]:
    """The least and the greatest value of each node, in a schedule below the limit that ends by the time `last`."""
    shop, ends = whole.shop, []
    for due, deadline in zip(whole.due, whole.deadlines, strict=True):
        end = last if deadline is None else min(last, deadline)
        if limit is not None and whole.kind == ObjectiveKind.MIN_MAX and not _is_mix(whole):
            is_hopeless = whole.is_never_negative and limit <= 0
            end = -1 if is_hopeless else min(end, whole.lateness_weight * due + limit - 1)
        ends.append(max(end, -1))
    earliest = shop.heads + [0] * (count_of_nodes(whole) - len(shop.heads))
    latest = [ends[job] - shop.tails[each] - shop.time[each] for job, route in enumerate(shop.routes) for each in route]
    latest.append(0)
    if has_end_nodes(whole):
        latest += ends
    if _is_mix(whole):
        latest += [last + max(whole.due) - min(whole.due)] * 2
    return earliest, latest


def arcs_into_maxima(whole: WholeProblem) -> list[tuple[int, int, int]]:
    """Each is a node, a later node, and the least time between them."""
    makespan, latest_due, arcs = count_of_nodes(whole) - 2, max(whole.due), []
    for job, node, lag in _job_ends(whole) if _is_mix(whole) else ():
        arcs += [(node, makespan, lag), (node, makespan + 1, lag + latest_due - whole.due[job])]
    return arcs


def terms(whole: WholeProblem, limit: int | None) -> Terms | None:
    """For a sum, one for each job; for a mix, its two maxima. None if `windows` says all that the limit does."""
    if limit is None or (whole.kind == ObjectiveKind.MIN_MAX and not _is_mix(whole)):
        return None
    if _is_mix(whole):
        rows = [(count_of_nodes(whole) - 2, 0, 0), (count_of_nodes(whole) - 1, 0, 0)]
        weights = [whole.makespan_weight, whole.lateness_weight]
        limit += whole.lateness_weight * max(whole.due)
    else:
        rows = [(node, lag, whole.due[job]) for job, node, lag in _job_ends(whole)]
        weights = whole.weight
    nodes, lags, dues = np.array(rows, np.int64).T
    number = np.int64 if sum(weights) <= _MAX_WEIGHTS_IN_64_BITS else object
    return Terms(nodes, lags, dues, np.array(weights, number), whole.kind, limit)
