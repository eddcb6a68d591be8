"""Writes the proof `relaxation`: the best witnesses, and a tree where one of them falls short."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial

from exactshop.certificates.check import relaxation, sums
from exactshop.certificates.check.numbers import Numbers
from exactshop.certificates.write import trees, witnesses
from exactshop.certificates.write.pieces import Piece, Prover
from exactshop.instances.arithmetic import Number
from exactshop.instances.data import ProblemData
from exactshop.instances.features import SHOP_RULES, Feature
from exactshop.instances.objectives import ObjectiveKind
from exactshop.instances.problem import Problem
from exactshop.instances.reductions import TOUR

_REPLAY_RATIO = 1.0
_REPLAY_RATIO_OF_JOB_ORDERS, _REPLAY_RATIO_PER_JOB = 2.5, 0.02
"""Measured on Taillard's instances: from about 3 with 20 jobs to 12 with 500."""


class Witnesses:
    """The best that there is time for. Their proof is quick and sure."""

    def __init__(self, problem: Problem, data: ProblemData, is_late: Callable[[], bool]) -> None:
        shops = relaxation.shops_of(problem, data.tick)
        self.numbers: list[int] = []
        self._by_line: list[witnesses.Witness] = []
        self._data = data
        if shops and data.objective_kind != ObjectiveKind.MIN_MAX:
            goal = sums.Goal(data.due.tolist(), data.weight.tolist())
            self.numbers = witnesses.sum_witness(shops[0], goal, problem.objective, is_late)
        elif shops:
            for weight, due in ((data.makespan_weight, 0 * data.due), (data.lateness_weight, data.due)):
                if weight:
                    extra = (due.max() - due).tolist()
                    parts = (dataclasses.replace(shop, extra=extra) for shop in shops)
                    self._by_line = [witnesses.best_witness(shop, is_late) for shop in parts]
                    self.numbers.append(min(self._by_line)[0])
                    self.numbers += [number for _, numbers in self._by_line for number in numbers]
        text = iter([" ".join(map(str, [*self.numbers, "\n"])).encode(), b""])
        self.bound: Number | None = relaxation.proved_bound(problem, Numbers(lambda _: next(text), math.inf), shops)
        """None if there is no schedule."""

    @property
    def trees(self) -> Prover:
        """It writes a tree for each line whose witness does not reach the limit."""
        lines = _lines(self._data) if self._data.is_path else []
        methods = [trees.method_for(line) for line in lines]
        has_trees = self._data.is_path and None not in methods
        ratio = _REPLAY_RATIO
        if relaxation.SEQUENCES in methods:
            ratio = _REPLAY_RATIO_OF_JOB_ORDERS + _REPLAY_RATIO_PER_JOB * self._data.jobs
        return Prover(relaxation.NAME, lambda _: has_trees, partial(self._refute, lines), ratio)

    def _refute(self, lines: list[ProblemData], data: ProblemData, limit: int | None) -> Iterator[Piece]:
        assert limit is not None
        length = limit + int(data.due.max()) * data.lateness_weight
        yield [length]
        for line, (bound, numbers) in zip(lines, self._by_line, strict=True):
            yield from [numbers] if bound >= length else trees.refute(line, length)


def _lines(data: ProblemData) -> list[ProblemData]:
    """What `shops_of` gives the checker."""
    data = data.without(SHOP_RULES - {Feature.NO_WAIT})  # the rules only remove schedules
    if not TOUR.holds(data):
        data = data.without({Feature.NO_WAIT})
    lines = [data] if data.inserted is None else [data.placed(stage) for stage in data.inserted.places]
    return [line.without_doubled_stage() if line.is_doubled else line for line in lines]
