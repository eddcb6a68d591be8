"""The exact search, the dual bound and the annealing for the makespan of several factories."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from exactshop.engines import constructions
from exactshop.engines.trees import SHARE_FOR_BOUND, tree_tasks
from exactshop.exact.tree import Tree
from exactshop.instances import decoding
from exactshop.instances.features import Feature
from exactshop.instances.scope import Scope, SizeLimit
from exactshop.runtime.context import SearchContext
from exactshop.runtime.engine import Engine, Kind, Parameter
from exactshop.runtime.scheduler import Steps, Task

_SHARE_OF_ENDS = 0.4
"""Its claim on the time in `solve`, beside heuristics whose shares add up to 2."""
_FIRST_COOLING = 200
"""The steps for each job."""
_GROWTH = 4
"""The factor on the steps from one cooling to the next."""
_LEAST_SLICES = 10
"""The fewest temperatures of a cooling."""
_LEAST_SECONDS = 1e-3
_LAST_COOLING = 4
"""A cooling takes all the time left, if that is less than so many times its own."""

_DISTRIBUTED_MAKESPAN = Scope(
    requires={Feature.FLOW_LINE, Feature.PERMUTATION, Feature.FACTORIES, Feature.MAKESPAN},
    supports={Feature.ZERO_TIMES},
)


def _packing_tasks(engine: Engine, context: SearchContext, threads: int) -> list[Task]:
    from exactshop.exact.permutation import packing, subtree

    shared = packing.Packing(context.data.matrix, context.data.factories)
    tree = Tree(partial(packing.SubtreeSearch, shared), threads, subtree.budget(shared.line))
    return tree_tasks(context, tree, engine.name)


PACKING = Engine(
    name="packing",
    kind=Kind.EXACT,
    summary="packs jobs into factories, with the tree search as its test",
    scope=replace(
        _DISTRIBUTED_MAKESPAN,
        limit=SizeLimit(
            "up to 32 jobs whose times add up to less than 2^31",
            lambda data: data.jobs <= 32 and data.horizon < 2**31 - 1,
        ),
    ),
    make_tasks=_packing_tasks,
)


def _ends_tasks(engine: Engine, context: SearchContext, threads: int) -> list[Task]:
    from exactshop.bounds.ends.generation import rising_bounds
    from exactshop.certificates.write.duals import of_ends

    def steps() -> Steps:
        factories = context.data.factories
        for priced in rising_bounds(context.data.matrix, factories):
            if priced is not None:
                context.incumbent.raise_bound(priced.bound, "ends-bound", witness=of_ends(priced, factories))
            yield

    return [Task(steps(), lambda: SHARE_FOR_BOUND if context.for_bound else _SHARE_OF_ENDS)]


ENDS = Engine(
    name="ends",
    kind=Kind.BOUND,
    summary="a dual bound from the first and last jobs of the factories",
    scope=replace(
        _DISTRIBUTED_MAKESPAN,
        limit=SizeLimit(
            "times that add up to less than 2^40",
            lambda data: data.horizon < 2**40 and data.horizon * len(data.line) < 2**46,
        ),
    ),
    make_tasks=_ends_tasks,
)


def _exchange_steps(context: SearchContext, index: int, hot: float, cold: float) -> Steps:
    """Ever longer coolings, each from the best schedule. The last ends with the time limit."""
    from exactshop.heuristics.exchanges import Annealing
    from exactshop.kernels import rng

    data, incumbent, clock = context.data, context.incumbent, context.clock
    if incumbent.solution is None:
        incumbent.submit((yield from constructions.neh(data, None)), EXCHANGE.name)
    random_state = rng.new_state(context.limits.seed, index)
    deviation = max(float(data.matrix.std()), 1.0)
    steps: float = _FIRST_COOLING * data.jobs
    while True:
        assert incumbent.solution is not None and incumbent.solution.sequences is not None
        used = [jobs for jobs in incumbent.solution.sequences if len(jobs)]
        search = Annealing(data.matrix, used + [np.zeros(0, np.int64)] * (data.factories - len(used)), random_state)
        begun, seconds = clock.elapsed, max(context.seconds_left, _LEAST_SECONDS)
        done = progress = 0.0
        while progress < 1:
            count = int(min(search.steps_per_slice, 1 + steps / _LEAST_SLICES))
            search.advance(count, deviation * hot * (cold / hot) ** progress)
            if incumbent.beaten_by(search.value):
                incumbent.submit(decoding.from_sequences(data, search.sequences), EXCHANGE.name)
            yield
            done += count
            progress = max(done / steps, 0 if context.iteration_limited else (clock.elapsed - begun) / seconds)
        is_last = _LAST_COOLING * _GROWTH * (clock.elapsed - begun) > context.seconds_left
        steps = math.inf if is_last and not context.iteration_limited else steps * _GROWTH


def _exchange_tasks(engine: Engine, context: SearchContext, threads: int, hot: float, cold: float) -> list[Task]:
    return [Task(_exchange_steps(context, index, hot, cold)) for index in range(threads)]


EXCHANGE = Engine(
    name="exchange",
    kind=Kind.HEURISTIC,
    summary="simulated annealing that exchanges jobs between factories",
    scope=replace(
        _DISTRIBUTED_MAKESPAN,
        limit=SizeLimit(
            "while the jobs and machines together, times the longest time, are below 2^32",
            lambda data: (data.jobs + len(data.line)) * int(data.matrix.max()) < 2**32 - 1,
        ),
    ),
    make_tasks=_exchange_tasks,
    parameters={
        "hot": Parameter(0.25, 0.001, 100, "the first temperature, in standard deviations of the times"),
        "cold": Parameter(0.07, 0.001, 100, "the last temperature, in the same unit"),
    },
)

ENGINES = [PACKING, ENDS, EXCHANGE]
