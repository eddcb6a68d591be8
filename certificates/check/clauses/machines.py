"""The machines or the workers that can do each operation, and the machines' setups and breaks."""

from typing import NamedTuple

from exactshop.certificates.check.numbers import require
from exactshop.certificates.check.whole import WholeProblem
from exactshop.instances.features import Feature

MAX_OPTIONS = 2**15
TOO_LARGE = "the shop is too large for this proof"


class Option(NamedTuple):
    operation: int
    machine: int
    unit: int
    """Which of the identical machines."""
    time: int
    presence: int
    """The variable that is true if the operation runs here, or that this worker runs the machine."""
    worker: int | None = None


def options_of(whole: WholeProblem, always: int) -> list[list[Option]]:
    """By operation. Where there is more than one, each has the next Boolean after that of the variable `always`."""
    shop, found, variable = whole.shop, [], always
    if Feature.WORKERS in whole.features:
        return _worker_options(whole, always)
    choices = whole.choices or [[pair] for pair in zip(shop.machine, shop.time, strict=True)]
    count = sum(shop.units[machine] for pairs in choices for machine, _ in pairs)
    require(count <= MAX_OPTIONS, TOO_LARGE)
    for operation, pairs in enumerate(choices):
        places = [(machine, unit, time) for machine, time in pairs for unit in range(shop.units[machine])]
        own = []
        for place in places:
            if len(places) > 1:
                variable += 2
            own.append(Option(operation, *place, variable if len(places) > 1 else always))
        found.append(own)
    return found


def _worker_options(whole: WholeProblem, always: int) -> list[list[Option]]:
    """Each machine that has operations has a Boolean for each worker who can do them all."""
    shop, variable = whole.shop, always
    require(sum(map(len, shop.options)) <= MAX_OPTIONS, TOO_LARGE)
    found: list[list[Option]] = [[] for _ in shop.options]
    for machine in sorted(set(shop.machine)):
        operations = shop.on_machine[machine]
        for worker, times in enumerate(zip(*(shop.options[each] for each in operations), strict=True)):
            if None not in times:
                variable += 2
                for operation, time in zip(operations, times, strict=True):
                    found[operation].append(Option(operation, machine, 0, time, variable, worker))
    require(all(found), "a machine has no worker, which this proof does not cover")
    return found


def setup_time(whole: WholeProblem, machine: int, previous: int | None, job: int) -> int:
    """With no previous job, that of the first."""
    if previous is None:
        return whole.first_setups[machine][job] if whole.first_setups else 0
    return whole.setups[machine][previous][job] if whole.setups else 0


def merged_breaks(whole: WholeProblem) -> list[list[tuple[int, int]]]:
    """By machine. Breaks that overlap become one. Those that only touch do not, since a time of zero fits between."""
    found = []
    for spans in whole.breaks:
        merged: list[tuple[int, int]] = []
        for start, end in sorted(spans):
            if merged and start < merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            else:
                merged.append((start, end))
        found.append(merged)
    return found
