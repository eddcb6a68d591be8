"""Machine orders where machines are a choice: which of a job's operations each mention of it stands for."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from exactshop.instances.checker import Violation
from exactshop.instances.errors import InputError
from exactshop.instances.features import MACHINE_CHOICE, Feature
from exactshop.instances.problem import Problem, label


class Mention(NamedTuple):
    """A job in the order of a physical machine."""

    job: int
    station: int
    step: int | None = None
    """Only the order of a job's steps counts, so they may start from any number."""


def needs_steps(problem: Problem) -> bool:
    """Whether a job and a machine may leave open which of the job's operations is meant."""
    return bool(problem._features & MACHINE_CHOICE) and Feature.REVISITS in problem._features


def steps_of(problem: Problem, mentions: Sequence[Mention]) -> list[int]:
    """The step of each mention. Those of one machine must come in its order.

    Raises Violation if the machines cannot do the jobs like this, and InputError if they can in several ways.
    """
    by_job: list[list[int]] = [[] for _ in range(problem.jobs)]
    for index, mention in enumerate(mentions):
        by_job[mention.job].append(index)
    steps = [0] * len(mentions)
    for job, (indices, options) in enumerate(zip(by_job, problem._every_option, strict=True)):
        able = [{machine for machine, _ in pairs} for pairs in options]
        own = [mentions[index] for index in indices]
        _check_mentions(problem, job, own, able)
        is_numbered = any(mention.step is not None for mention in own)
        found = (_by_numbers if is_numbered else _by_machines)(problem, own, able)
        for index, step in zip(indices, found, strict=True):
            steps[index] = step
    return steps


def _check_mentions(problem: Problem, job: int, own: list[Mention], able: list[set[int]]) -> None:
    """`able` has the machines that can do each step."""
    who, visited = label("job", job, problem.job_names), set().union(*able)
    for mention in own:
        if problem._stations[mention.station][0] not in visited:
            where = problem._station_label(mention.station)
            raise Violation(f"{who} is in the order of {where}, which can do none of its operations")
    if len(own) != len(able):
        raise Violation(f"{who} has {len(own)} operations in the machine orders, but {len(able)} on its route")


def _by_numbers(problem: Problem, own: list[Mention], able: list[set[int]]) -> list[int]:
    who = label("job", own[0].job, problem.job_names)
    numbers = sorted({mention.step for mention in own if mention.step is not None})
    if len(numbers) < len(own):
        raise InputError(f"the machine orders must give each mention of {who} a step of its own, or none a step")
    rank: dict[int | None, int] = {number: step for step, number in enumerate(numbers)}
    for mention in own:
        if problem._stations[mention.station][0] not in able[rank[mention.step]]:
            place = f"{who} on {problem._station_label(mention.station)}"
            raise Violation(f"{place} is the job's step {rank[mention.step]} (counted from 0), which it cannot do")
    return [rank[mention.step] for mention in own]


def _by_machines(problem: Problem, own: list[Mention], able: list[set[int]]) -> list[int]:
    """Settle the steps that have one machine left, until all are settled.

    If each open step has two machines left, then steps can pass their machines round in a cycle. So any reading
    would have a second one.
    """
    who = label("job", own[0].job, problem.job_names)
    left = Counter(mention.station for mention in own)
    taken: dict[int, list[int]] = {station: [] for station in left}
    waiting = list(range(len(able)))
    while waiting:
        still_open = []
        for step in waiting:
            stations = [each for each, count in left.items() if count and problem._stations[each][0] in able[step]]
            if not stations:
                raise Violation(f"the machine orders leave {who} no machine for its step {step} (counted from 0)")
            if len(stations) == 1:
                left[stations[0]] -= 1
                taken[stations[0]].append(step)
            else:
                still_open.append(step)
                rivals = stations
        if len(still_open) == len(waiting):
            one, other = map(problem._station_label, rivals[:2])
            raise InputError(
                f"the machine orders do not say which step of {who} is on {one} and which on {other}: "
                "give the job's mentions their steps, as job/step in a file or (job, step) in a list"
            )
        waiting = still_open
    in_turn = {station: iter(sorted(steps)) for station, steps in taken.items()}
    return [next(in_turn[mention.station]) for mention in own]
