"""`solve` and `bound`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from exactshop import portfolio, registry
from exactshop.answer import Answer, Interrupted
from exactshop.instances import checker, plan
from exactshop.instances.errors import InputError
from exactshop.instances.formats.claims import as_claim
from exactshop.instances.problem import Problem
from exactshop.instances.reading import read
from exactshop.registry.engine import Engine
from exactshop.result import Progress, Result
from exactshop.running.clock import Clock
from exactshop.running.run import Limits
from exactshop.running.session import Session

Instance = Problem | str | os.PathLike[str]
OnProgress = Callable[[Progress], object] | None
AnyAnswer = TypeVar("AnyAnswer", bound=Answer)


def solve(
    problem: Instance,
    *,
    method: str = "auto",
    parameters: Mapping[str, float] | None = None,
    hint: Any = None,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Find the best schedule, and prove it optimal if the time allows.

    Args:
        problem: a Problem, or a path or built-in name for `read`.
        method: `auto`, or a name from `list_methods`.
        parameters: other values for the method's own parameters.
        hint: a feasible schedule to start from: a Result, a Schedule, a list of jobs, or the path of a saved one. Or
            the name of a method, which then runs first, for at most a fifth of the time.
        time_limit: seconds for the whole call, compilation excepted. None means no limit.
        threads: by default, all the cores available.
        seed: for the random choices.
        iterations: stops each search after this many. With one thread, equal seeds then give equal results.
        progress: called on the calling thread with a Progress, after the value or the bound has improved.

    Raises:
        InputError: the problem, the hint or an argument is not valid.
        Interrupted: on Ctrl-C, with the best result so far.
    """
    return _search(
        problem, method, parameters, hint, Limits.checked(time_limit, threads, seed, iterations), progress, False
    )


def bound(
    problem: Instance,
    *,
    method: str = "auto",
    parameters: Mapping[str, float] | None = None,
    hint: Any = None,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Spend the time on the lower bound rather than on the schedule. The arguments are those of `solve`."""
    return _search(
        problem, method, parameters, hint, Limits.checked(time_limit, threads, seed, iterations), progress, True
    )


def _search(
    problem: Instance, method: str, parameters: Any, hint: Any, limits: Limits, progress: OnProgress, for_bound: bool
) -> Result:
    clock = Clock()
    session = Session(problem if isinstance(problem, Problem) else read(problem), limits, clock)
    session.run.for_bound, session.run.lingers = for_bound, session.data.insertion is not None
    engine = registry.find(method, session.problem, session.data, parameters)
    if registry.is_method(hint) and not os.path.exists(hint):  # noqa: PTH110
        first = Session(session.problem, replace(limits, seconds=min(limits.seconds, 3600) / 5), clock, session.data)
        _run(first, registry.find(hint, session.problem, session.data), None)
        if first.record.plan is not None:
            session.record.offer(first.record.plan, hint.lower())
        session.run.stopped = session.interrupted = first.interrupted
    elif hint is not None:
        claim = as_claim(hint)
        if session.staff():
            claim = replace(claim, staff=session.run.workers)
        try:
            checked = checker.check(session.problem, claim.resolve(session.problem, session.data)[0])
        except checker.Violation as violation:
            cause = f"the hint is no feasible schedule of this {session.problem.notation}: {violation}"
            raise InputError(cause, claim.file) from None
        session.record.offer(plan.from_checked(session.data, checked), "hint")
    _run(session, engine, progress)
    return delivered(session.result())


def _run(session: Session, engine: Engine | None, progress: OnProgress) -> None:
    heuristic_only = engine is not None and engine.kind == "heuristic"
    session.search(partial(portfolio.conduct, engine=engine), progress, heuristic_only=heuristic_only)


def delivered(result: AnyAnswer) -> AnyAnswer:
    if result.interrupted:
        raise Interrupted(result)
    return result
