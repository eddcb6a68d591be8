"""Runs on one thread each. A finished run is a file in a folder, and is not made again."""

import json
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import exactshop
from exactshop import portfolio
from exactshop.api.certify import certify
from exactshop.api.cross_check import second_opinion
from exactshop.api.reporting import result_of
from exactshop.api.session import Session
from exactshop.engines.registry import ENGINES
from exactshop.instances.io.files import write_text
from exactshop.runtime.clock import Clock
from exactshop.runtime.context import Goal
from exactshop.runtime.engine import Kind
from exactshop.runtime.limits import Limits

from scripts.benchmarks.our_bounds import schedules
from scripts.benchmarks.our_bounds.parts import Key
from scripts.benchmarks.our_bounds.table import CERTIFIED, Entry

PROOF_PER_SEARCH = 5
"""The usual time for the certificate of a tighter or closed row, over the time limit of its search."""
PROOF_OF_OTHERS = 1.0
"""The usual seconds for that of any other row."""
_PROOF_SIZE = 200_000_000
_WARM_UP = 0.5
"""Seconds of a run that only loads the libraries and kernels into a new process."""


class Run(NamedTuple):
    key: Key
    method: str
    """`bound` or `solve`."""
    seconds: float
    """For the search alone."""
    seed: int
    proof_seconds: float | None
    """For the certificate, and as many again for a cross-check of a closed row without one. None for the usual."""
    goal: Entry | None = None
    """A row whose bound is to be proved again. The search ends there."""

    def path(self, folder: Path, ending: str) -> Path:
        method = self.method if self.goal is None else f"certify-{self.goal.lower}"
        proof = "" if self.proof_seconds is None else f"+{self.proof_seconds:g}s"
        name = f"{self.key.instance}.{method}.{self.seconds:g}s{proof}.seed{self.seed}.{ending}"
        return folder / f"{self.key.problem}.{self.key.objective}" / name


def finished(run: Run, folder: Path) -> Entry | None:
    path = run.path(folder, "json")
    return Entry(**json.loads(path.read_text("utf-8")) | {"key": run.key}) if path.exists() else None


def make_all(runs: list[Run], folder: Path, processes: int) -> int:
    """Make those that are not finished. Returns how many have failed."""
    waiting = [run for run in runs if finished(run, folder) is None]
    if not waiting:
        return 0
    failures, begun = 0, time.monotonic()
    warm_up = waiting[0]._replace(seconds=min(_WARM_UP, waiting[0].seconds))
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _search, (warm_up,))
    try:
        futures = {pool.submit(make, run, folder): run for run in waiting}
        for done, future in enumerate(as_completed(futures), 1):
            run = futures[future]
            try:
                entry = future.result()
                outcome = f"{entry.lower} to {entry.upper}, checked: {entry.checked}; {entry.mark or 'no mark'}"
            except Exception as error:
                failures += 1
                outcome = f"failed: {error!r}"
            progress = f"{done}/{len(waiting)} after {time.monotonic() - begun:.0f} s"
            print(f"{progress}: {' '.join(run.key)}: {outcome}", file=sys.stderr, flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return failures


def make(run: Run, folder: Path) -> Entry:
    """The search, its certificate, and perhaps a cross-check. Each has a time limit of its own."""
    path = run.path(folder, "json")
    path.parent.mkdir(parents=True, exist_ok=True)
    session = _search(run)
    result = result_of(session)
    is_as_before = run.goal is not None and (run.goal.lower, run.goal.bound_by) == (result.lower_bound, result.bound_by)
    seconds = run.goal.seconds if is_as_before else run.seconds
    entry = Entry(run.key, int(result.lower_bound), int(result.value), result.bound_by, seconds)
    entry = with_schedule(entry, session.problem, result.schedule)

    best = entry if run.goal is None else entry.merged(run.goal)
    usual = PROOF_PER_SEARCH * run.seconds if run.goal or best.is_tighter or best.is_closed else PROOF_OF_OTHERS
    proof_seconds = usual if run.proof_seconds is None else run.proof_seconds
    _allow(session, proof_seconds)
    certificate, _ = certify(session, result, str(run.path(folder, "gz")), _PROOF_SIZE)
    if certificate.replayed:
        entry = replace(entry, certified=int(certificate.lower_bound))
    if best.is_closed and entry.lower == best.lower and entry.checked != CERTIFIED:
        _allow(session, proof_seconds)
        second = second_opinion(session, result, None)
        entry = replace(entry, confirmed_by=second.engine if second.confirmed else "")
    if session.interrupted:
        raise KeyboardInterrupt
    write_text(path, json.dumps(asdict(entry)))
    return entry


def with_schedule(entry: Entry, problem: exactshop.Problem, schedule: exactshop.Schedule) -> Entry:
    """The entry with this schedule of value `upper`, if it is one to store."""
    if not entry.is_better:
        return entry
    sequence = schedules.as_sequence(problem, schedule)
    return replace(entry, upper=schedules.value_of(problem, sequence), sequence=sequence)


def _search(run: Run) -> Session:
    """The time limit starts once the instance is read."""
    problem = run.key.read()
    is_closing = run.goal is not None and run.goal.lower == run.goal.upper
    goal = Goal.OPTIMUM if run.method == "solve" or is_closing else Goal.BOUND
    session = Session(problem, Limits(run.seconds, 1, run.seed, None), Clock(), goal=goal)
    if run.goal is not None:
        _aim_at(run.goal, session)
    session.search(portfolio.run)
    if session.interrupted:
        raise KeyboardInterrupt
    return session


def _aim_at(row: Entry, session: Session) -> None:
    """End the search at the row's bound; for a closed row, once it also has an optimal schedule.

    The certificate of an exact engine's bound comes from a search of its own, so that bound need not be found first.
    Dual values must be found again.
    """
    incumbent, lower = session.context.incumbent, int(row.lower / session.context.data.value_unit)
    if row.lower < row.upper:
        incumbent.cutoff = lower
    engine = ENGINES.get(row.bound_by)
    if engine is not None and engine.kind is Kind.EXACT:
        incumbent.raise_bound(lower, engine.name, engine.proof)


def _allow(session: Session, seconds: float) -> None:
    context = session.context
    context.limits = replace(context.limits, seconds=context.clock.elapsed + seconds)
