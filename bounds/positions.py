"""A bound on the total completion time of a permutation, from paths through its grid of positions and machines.

The k-th job ends no sooner than the work on any path from the first position's first machine to the k-th position's
last. Send Q units along such paths to every position, and count the units through each cell:

    Q * Σ completion times ≥ Σ units[position, machine] * time[the job at that position, machine].

The right side is at least the cheapest assignment of jobs to positions, and so at least any of its dual solutions. That
holds for any paths and dual values. They are proposed by a game in floats, in which the paths seek work and the jobs
avoid the paths. The bound is then worked out in exact integers. Its limit is the relaxation of Wilson's (1989) model.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.instances.data import Integers
from exactshop.kernels.jit import helper, kernel

Floats = NDArray[np.float64]

UNITS = 2**12
"""Q in the formula above."""
_PATHS_STEP = 0.25
"""The jobs' step is 1 / jobs. With a product some times larger, the game swings."""
_SLICE = 5_000_000
_GROWTH = 1.5
_SETTLED = 1e-5
"""It ends once half as many rounds again raise the bound by less than this part."""
_FIRST_BOUND_AT = 8
"""The rounds before the first bound. They grow by _GROWTH from one bound to the next."""
_MIN_ROUNDS = 500


class Duals(NamedTuple):
    """The numbers behind a bound."""

    bound: int
    units: Integers
    """By position and machine, those through the cell."""
    from_before: Integers
    """Those of them that come from the position before."""
    values: Integers
    """By job."""


class _Game(NamedTuple):
    times: Floats
    """By job and machine, in standard deviations."""
    by_machine: Floats
    chances: Floats
    """By position and job."""
    duals: Floats
    """Rows by job: the dual value, the one before, a factor that balances its chances, and their sum."""
    work: Floats
    """By position and machine, as are those below: the expected time in the last round."""
    all_work: Floats
    lengths: Floats
    shares: Floats
    """The part of a cell's paths that come from the position before."""
    paths: Floats
    all_paths: Floats
    all_from_before: Floats


def rising_bounds(matrix: Integers) -> Iterator[Duals | None]:
    """Yields every few milliseconds, now and then with a bound on the sum of completion times."""
    jobs, spread = len(matrix), max(float(matrix.std()), 1.0)
    times = np.ascontiguousarray(matrix / spread)
    grids = (np.zeros(matrix.shape) for _ in range(7))
    game = _Game(times, times.T.copy(), np.zeros((jobs, jobs)), np.zeros((4, jobs)), *grids)
    done = 0
    goal = _FIRST_BOUND_AT
    last = -1  # the best bound so far
    pace = 1 + _SLICE // (jobs * (jobs + 40) * (matrix.shape[1] + 20))
    while True:
        rounds = min(pace, goal - done)
        _play(game, done, done + rounds)
        done += rounds
        if done < goal:
            yield None
            continue
        shares = game.all_from_before / np.maximum(game.all_paths, 1e-300)
        duals = game.duals[0] * spread * jobs / (done + 1)
        exact = exact_duals(matrix, shares, duals)
        yield exact
        bound = exact.bound
        if done > _MIN_ROUNDS and bound - last <= _SETTLED * bound:
            return
        goal = int(goal * _GROWTH)
        last = max(bound, last)


def exact_duals(matrix: Integers, shares: Floats, duals: Floats) -> Duals:
    """The bound of the module's formula. It is valid for any shares and dual values, which it first makes feasible."""
    units, from_before = np.zeros((2, *matrix.shape), np.int64)
    _route(np.rint(UNITS * np.clip(np.nan_to_num(shares), 0, 1)).astype(np.int64), units, from_before)
    costs = units @ matrix.T
    most = float(costs.max())
    of_jobs = (UNITS * np.clip(np.nan_to_num(duals), -most / UNITS, most / UNITS)).astype(np.int64)
    of_positions = (costs - of_jobs).min(axis=1)
    of_jobs = (costs - of_positions[:, None]).min(axis=0)
    total = sum(of_positions.tolist()) + sum(of_jobs.tolist())
    return Duals(-(-total // UNITS), units, from_before, of_jobs)


@kernel
def _route(shares: Integers, units: Integers, from_before: Integers) -> None:
    """Trace the units back from each position's last machine. None is lost."""
    jobs, machines = units.shape
    for k in range(jobs - 1, -1, -1):
        units[k, machines - 1] += UNITS
        for i in range(machines - 1, -1, -1):
            before = 0 if k == 0 else units[k, i] if i == 0 else (units[k, i] * shares[k, i] + UNITS // 2) // UNITS
            from_before[k, i] = before
            if k:
                units[k - 1, i] += before
            if i:
                units[k, i - 1] += units[k, i] - before


@kernel
def _play(game: _Game, first: int, stop: int) -> None:
    """Multiplicative weights, where each side counts the other's last move twice (Rakhlin and Sridharan 2013)."""
    for turn in range(first, stop):
        _move_paths(game)
        _weigh_jobs(game, turn)
        _balance(game)


@helper
def _move_paths(game: _Game) -> None:
    """A path's chance grows exponentially with the work that it would have met."""
    (jobs, machines), lengths, shares, paths = game.work.shape, game.lengths, game.shares, game.paths
    for k in range(jobs):
        for i in range(machines):
            if k and i:
                lead = lengths[k - 1, i] - lengths[k, i - 1]
                odds = math.exp(-abs(lead))
                shares[k, i] = (1 if lead > 0 else odds) / (1 + odds)
                longest = max(lengths[k - 1, i], lengths[k, i - 1]) + math.log1p(odds)
            else:
                shares[k, i] = k > 0
                longest = lengths[k - 1, i] if k else lengths[k, i - 1] if i else 0.0
            lengths[k, i] = longest + _PATHS_STEP * (game.all_work[k, i] + game.work[k, i])
            paths[k, i] = i == machines - 1
    for k in range(jobs - 1, -1, -1):
        for i in range(machines - 1, -1, -1):
            before = paths[k, i] * shares[k, i]
            game.all_paths[k, i] += paths[k, i]
            game.all_from_before[k, i] += before
            if k:
                paths[k - 1, i] += before
            if i:
                paths[k, i - 1] += paths[k, i] - before


@helper
def _weigh_jobs(game: _Game, turn: int) -> None:
    """A job's chance of a position falls exponentially with its cost there. The dual values keep their momentum."""
    (jobs, machines), duals = game.work.shape, game.duals
    for j in range(jobs):
        duals[0, j], duals[1, j] = duals[0, j] + (turn > 1) * (duals[0, j] - duals[1, j]), duals[0, j]
    for k in range(jobs):
        row, best = game.chances[k], -math.inf
        for j in range(jobs):
            row[j] = duals[0, j]
        for i in range(machines):
            weight, times = (game.all_paths[k, i] + game.paths[k, i]) / jobs, game.by_machine[i]
            for j in range(jobs):
                row[j] -= weight * times[j]
        for j in range(jobs):
            best = max(best, row[j])
        for j in range(jobs):
            row[j] = math.exp(row[j] - best) if row[j] > best - 40 else 1e-18


@helper
def _balance(game: _Game) -> None:
    """Scale the chances until each job has about one position, and find the work that they put in each cell."""
    (jobs, machines), factors, sums = game.work.shape, game.duals[2], game.duals[3]
    for j in range(jobs):
        factors[j], sums[j] = 1, 0
    for _ in range(2):
        for k in range(jobs):
            row = game.chances[k]
            scale = 1 / _dot(row, factors)
            for j in range(jobs):
                sums[j] += scale * row[j]
        for j in range(jobs):
            factors[j], sums[j] = 1 / sums[j], 0
    for k in range(jobs):
        game.duals[0, k] += math.log(factors[k])
        row, work = game.chances[k], game.work[k]
        scale = 1 / _dot(row, factors)
        for i in range(machines):
            work[i] = 0
        for j in range(jobs):
            chance = scale * row[j] * factors[j]
            if chance > 1e-9:
                for i in range(machines):
                    work[i] += chance * game.times[j, i]
        for i in range(machines):
            game.all_work[k, i] += work[i]


@helper
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for j in range(len(one)):
        total += one[j] * other[j]
    return total
