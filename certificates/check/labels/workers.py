"""With workers, a schedule gives each machine that has operations a worker of its own. A proof takes each such way."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

from exactshop.certificates.check.whole import WholeProblem


def count_of_assignments(whole: WholeProblem) -> int:
    """Before those are left out in which a worker cannot do an operation."""
    shop = whole.shop
    return math.perm(len(shop.options[0]), len(set(shop.machine))) if shop.options else 1


def each_assignment(whole: WholeProblem) -> Iterator[WholeProblem]:
    """The problem with each assignment's times, in lexicographic order of the workers by rising machine."""
    shop = whole.shop
    if not shop.options:
        yield whole
        return
    machines = sorted(set(shop.machine))
    for workers in permutations(range(len(shop.options[0])), len(machines)):
        worker_of = dict(zip(machines, workers, strict=True))
        times: list[Any] = [row[worker_of[machine]] for machine, row in zip(shop.machine, shop.options, strict=True)]
        if None not in times:
            yield replace(whole, shop=replace(shop, time=times, options=[]))
