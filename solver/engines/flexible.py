"""The heuristics for a choice of machines."""

from exactshop.engines import quick
from exactshop.instances.data import ProblemData
from exactshop.instances.features import EVERY_OBJECTIVE, LONGEST_PATH_OBJECTIVES, SHOP_RULES, Feature
from exactshop.instances.scope import Scope, SizeLimit
from exactshop.runtime.context import SearchContext
from exactshop.runtime.engine import Engine, Kind, Parameter
from exactshop.runtime.scheduler import Steps, Task

_MAX_SLOTS = 10_000_000
"""A timetable keeps room for each option in each factory, at 24 bytes each."""
_ROUTES = {Feature.RELEASE_DATES, Feature.REVISITS, Feature.ZERO_TIMES, *LONGEST_PATH_OBJECTIVES}


def _tabu_tasks(engine: Engine, context: SearchContext, threads: int) -> list[Task]:
    from exactshop.heuristics.flexible import tabu

    def steps(index: int) -> Steps:
        data, incumbent = context.data, context.incumbent
        start = incumbent.solution or quick.first_solution(data)
        assert start is not None, "no rule in the scope can leave the first order without a schedule"
        incumbent.submit(start, engine.name)
        search = tabu.FlexibleTabuSearch(data, tabu.member_of(start), (context.limits.seed, index))
        for member in search.run(context.limits.iterations):
            if incumbent.beaten_by(member.value):
                incumbent.submit(tabu.solution_of(data, member), engine.name)
            yield

    return [Task(steps(index), counts_itself=True) for index in range(threads)]


def _greedy_tasks(engine: Engine, context: SearchContext, threads: int, d: int, alpha: float, tabu: int) -> list[Task]:
    from exactshop.heuristics.flexible.greedy import HybridGreedy

    def steps(index: int) -> Steps:
        polishes = bool(tabu) and FLEXIBLE_TABU.accepts(context.data)
        search = HybridGreedy(context.data, (context.limits.seed, index), d, alpha, polishes)
        for solution in search.run(context.limits.iterations):
            if solution is not None:
                context.incumbent.submit(solution, engine.name)
            yield

    return [Task(steps(index), counts_itself=True) for index in range(threads)]


def _timetable_tasks(engine: Engine, context: SearchContext, threads: int) -> list[Task]:
    from exactshop.heuristics.flexible import annealing

    def steps(index: int) -> Steps:
        for solution in annealing.search(context.data, (context.limits.seed, index), context.limits.iterations):
            if solution is not None:
                context.incumbent.submit(solution, engine.name)
            yield

    return [Task(steps(index), counts_itself=True) for index in range(threads)]


def _fits_timetable(data: ProblemData) -> bool:
    assert data.options is not None
    return len(data.options.time) * data.factories <= _MAX_SLOTS


_TIMETABLED = {*_ROUTES, *EVERY_OBJECTIVE, *SHOP_RULES} - {Feature.NO_IDLE}
_LINES = {Feature.FLOW_LINE, Feature.PERMUTATION, Feature.SKIPS, Feature.FACTORIES, Feature.WORKERS}
_LINKING_STAGES = {Feature.NO_WAIT, Feature.BLOCKING, Feature.PRECEDENCES}
"""Under these a stage can delay an earlier one, so no-idle machines cannot be timed stage by stage."""
_TIMETABLE_SIZE = SizeLimit("up to 10 million options in all factories together", _fits_timetable)

FLEXIBLE_TABU = Engine(
    name="flexible-tabu",
    kind=Kind.HEURISTIC,
    summary="tabu search that moves critical operations within and between machines",
    source="Mastrolilli and Gambardella 2000",
    scope=Scope(
        requires={Feature.MACHINE_OPTIONS},
        supports={Feature.PARALLEL_MACHINES, *_ROUTES},
        otherwise=Scope(requires={Feature.PARALLEL_MACHINES}, supports={Feature.FLOW_LINE, Feature.SKIPS, *_ROUTES}),
    ),
    make_tasks=_tabu_tasks,
)
HYBRID_GREEDY = Engine(
    name="hybrid-greedy",
    kind=Kind.HEURISTIC,
    summary="iterated greedy on the order in which jobs enter a hybrid line",
    source="after Ruiz and Stützle 2007",
    scope=Scope(
        requires={Feature.FLOW_LINE, Feature.PARALLEL_MACHINES},
        supports={
            *(Feature.RELEASE_DATES, Feature.SKIPS, Feature.ZERO_TIMES, Feature.SETUPS, Feature.BREAKS),
            *EVERY_OBJECTIVE,
        },
    ),
    make_tasks=_greedy_tasks,
    parameters={
        "d": Parameter(3, 1, 1000, "the most jobs that an iteration takes out"),
        "alpha": Parameter(0.2, 0, 1000, "the temperature, in tenths of the mean time"),
        "tabu": Parameter(1, 0, 1, "with 0, no tabu search follows each round"),
    },
)
FLEXIBLE_TIMETABLE = Engine(
    name="flexible-timetable",
    kind=Kind.HEURISTIC,
    summary="annealing on the order in which whole jobs take the earliest gaps of their machines",
    scope=Scope(
        requires={Feature.MACHINE_OPTIONS},
        supports={Feature.PARALLEL_MACHINES, *_TIMETABLED},
        otherwise=Scope(
            requires={Feature.PARALLEL_MACHINES},
            supports={Feature.OPEN_ROUTES, *_LINES, *_TIMETABLED},
            limit=_TIMETABLE_SIZE,
            otherwise=Scope(
                requires={Feature.FLOW_LINE, Feature.PARALLEL_MACHINES, Feature.NO_IDLE},
                supports=(_LINES | _TIMETABLED) - _LINKING_STAGES,
                limit=_TIMETABLE_SIZE,
            ),
        ),
    ),
    make_tasks=_timetable_tasks,
)

ENGINES = [FLEXIBLE_TABU, HYBRID_GREEDY, FLEXIBLE_TIMETABLE]
