"""Finds the witnesses of the quick bounds. The checker's own formulas say what each is worth."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice, pairwise

import numpy as np

from exactshop.certificates.check import formulas, relaxation, sums
from exactshop.certificates.check.numbers import ROOM
from exactshop.certificates.check.shop import Shop
from exactshop.instances.features import Feature

Witness = tuple[int, list[int]]
"""A bound and its numbers."""

_WORK = 2_000_000
_LEVELS = 12


def best_witness(shop: Shop, is_late: Callable[[], bool]) -> Witness:
    """The best of those that there is time for. The first takes no time to speak of."""
    best = max((formulas.by_job(shop, job), [relaxation.JOB, job]) for job in range(len(shop.routes)))
    others = _witnesses(shop)
    while not is_late() and (witness := next(others, None)):
        best = max(best, witness)
    return best


def _witnesses(shop: Shop) -> Iterator[Witness]:
    """The most promising come first: those of the machines with the largest loads."""
    machines = [machine for machine in _by_load(shop) if shop.on_machine[machine]]
    for machine in machines:
        yield formulas.by_machine(shop, machine, 0, 0), [relaxation.MACHINE, machine, 0, 0]
    for machine in machines:
        head, tail = _densest(shop, machine)
        yield formulas.by_machine(shop, machine, head, tail), [relaxation.MACHINE, machine, head, tail]
    if shop.matrix and formulas.BY_TWO_STAGES.holds(shop):
        stages = range(len(shop.matrix[0]))
        pairs = combinations(stages, 2) if Feature.PERMUTATION in shop.features else pairwise(stages)
        for one, other in islice(pairs, 1 + _WORK // (len(shop.routes) + len(stages))):
            yield formulas.by_two_stages(shop, one, other), [relaxation.TWO_STAGES, one, other]


def _by_load(shop: Shop) -> list[int]:
    return sorted(range(shop.machines), key=lambda machine: -sum(shop.time[each] for each in shop.on_machine[machine]))


def _densest(shop: Shop, machine: int) -> tuple[int, int]:
    """The least head and tail of the set for which those and its share of work add up to most."""
    operations = sorted(shop.on_machine[machine], key=lambda each: -shop.heads[each])
    heads, times, tails = (np.array([row[each] for each in operations]) for row in (shop.heads, shop.time, shop.tails))
    best, thresholds = (-1, 0, 0), np.unique(tails)
    for tail in thresholds[:: 1 + len(thresholds) * len(tails) // (50 * _WORK)].tolist():
        inside = tails >= tail
        spans = np.where(inside, heads - (-np.cumsum(times * inside) // shop.copies(machine)), -1)
        best = max(best, (int(spans.max()) + tail, int(heads[spans.argmax()]), tail))
    return best[1:]


def sum_witness(shop: Shop, goal: sums.Goal, objective: str, is_late: Callable[[], bool]) -> list[int]:
    """The best of those that there is time for, and at least that of one machine."""
    whole_line = sums.LINE_AS_ONE_MACHINE.holds(shop) and 1 < len(shop.routes) <= ROOM // 4 // len(shop.time)
    counts_jobs = objective == "tardy-jobs"
    method, formula = (relaxation.MOORE, sums.by_moore) if counts_jobs else (relaxation.SMITH, sums.by_smith)
    machines: dict[int, list[sums.Entry]] = {}
    witnesses: list[Witness] = []
    for machine in _by_load(shop) + ([shop.machines] if whole_line else []):
        machines[machine] = sums.entries(shop, goal, machine)
        witnesses.append((formula(machines[machine], shop.copies(machine)), [method, machine]))
        if is_late():
            break
    if objective == "total-tardiness" and not is_late():
        weights = np.sort(goal.weight)[np.linspace(0, len(goal.weight) - 1, _LEVELS).astype(np.int64)]
        levels = np.unique(weights[weights > 0]).tolist()
        total, numbers = 0, [relaxation.LAYERS, len(levels)]
        for below, level in zip([0, *levels], levels, strict=False):
            more, machine = max((sums.by_layer(jobs, shop.copies(k), level), k) for k, jobs in machines.items())
            total, numbers = total + (level - below) * more, [*numbers, level, machine]
        witnesses.append((total, numbers))
    return max(witnesses)[1]
