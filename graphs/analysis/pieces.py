"""A flow shop of two jobs as a chain of permutation pieces (Rossit et al. 2020)."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from exactshop.graphs import two_jobs
from exactshop.graphs.analysis.orders import orders_of, require_graph
from exactshop.instances import decoding
from exactshop.instances.arithmetic import plain, simplest
from exactshop.instances.data import ProblemData
from exactshop.instances.errors import InputError
from exactshop.instances.features import EVERY_OBJECTIVE, Feature
from exactshop.instances.problem import Problem
from exactshop.instances.scaling import scale
from exactshop.instances.schedule import Schedule
from exactshop.instances.scope import Scope


class Piece(NamedTuple):
    """Machines in a row that take the two jobs in one order. Its critical path changes job on the critical machine."""

    machines: tuple[int, ...]
    order: tuple[int, int]
    makespan: int | float
    critical_machine: int


@dataclass(frozen=True)
class TwoJobs:
    """A schedule of two jobs, whose makespan is the sum of its pieces', beside the two optima."""

    pieces: tuple[Piece, ...]
    makespan: int | float
    permutation_optimum: int | float
    non_permutation_optimum: int | float
    _data: ProblemData = field(repr=False, compare=False)
    _cuts: list[two_jobs.Cut] = field(repr=False, compare=False)

    @property
    def switching_machines(self) -> tuple[int, ...]:
        """The machines after which the order changes."""
        return tuple(piece.machines[-1] for piece in self.pieces[:-1])

    @property
    def critical_machines(self) -> tuple[int, ...]:
        """The machines that have both operations on the critical path."""
        return tuple(piece.critical_machine for piece in self.pieces)

    @property
    def schedule(self) -> Schedule:
        order = two_jobs.operation_order(self._data.grid, self._cuts)
        return decoding.to_schedule(self._data, decoding.from_order(self._data, order))


_TWO_JOBS = Scope(requires={Feature.FLOW_LINE}, supports={Feature.PERMUTATION, Feature.ZERO_TIMES, *EVERY_OBJECTIVE})


def applies(data: ProblemData) -> bool:
    return _TWO_JOBS.holds(data) and data.jobs == 2 and not data.is_distributed


def two_job_analysis(problem: Problem, schedule: Any = None) -> TwoJobs:
    """Cut a schedule into its pieces. By default it is one of least makespan for the problem, with the fewest pieces.

    The problem is a permutation or non-permutation flow shop without release dates, skips, workers or rules. O(m²).
    """
    require_graph(problem)
    data = scale(problem)
    if not applies(data):
        raise InputError(
            "this analysis needs a flow shop of two jobs without release dates, skipped machines, workers or rules, "
            "and with one machine at each stage"
        )
    times = data.matrix
    permutation, any_order = two_jobs.best_permutation(times), two_jobs.best_pieces(times)
    cuts = (permutation if data.is_permutation else any_order)[1]
    if schedule is not None:
        queues, cuts = orders_of(problem, schedule)[0].queues, []
        for leader, run in groupby(int(data.job[queues[0, machine][0]]) for machine in data.line):
            begin = cuts[-1].end if cuts else 0
            cuts.append(two_jobs.Cut(begin, begin + len(list(run)), leader))

    def units(ticks: Any) -> int | float:
        return plain(simplest(int(ticks) * data.tick))

    pieces, total = [], 0
    for begin, end, leader in cuts:
        lengths = np.cumsum(times[leader, begin:end]) + np.cumsum(times[1 - leader, begin:end][::-1])[::-1]
        critical, total = data.line[begin + int(lengths.argmax())], total + int(lengths.max())
        pieces.append(Piece(data.line[begin:end], (leader, 1 - leader), units(lengths.max()), critical))
    return TwoJobs(tuple(pieces), units(total), units(permutation[0]), units(any_order[0]), data, cuts)
