"""Column generation for the bound, with ever longer ends.

Each round solves the programme near the best dual values so far, and searches for cheap ends part of the way from those
to the programme's own. The first rounds search only among ends that begin well. The last search in full,
and each of those gives a bound.

The constants were chosen on eight of Taillard's instances, for the bound after 2 s.
"""

from collections.abc import Generator, Iterator

import numpy as np

from exactshop.bounds.ends.duals import Duals, PricedDuals, end_lengths
from exactshop.bounds.ends.pricing import NO_CUTOFF, EndSearch
from exactshop.bounds.ends.programme import Point, Programme
from exactshop.instances.data import Integers

# In standard deviations of the times.
_GUESSES = (0.5, 0.25, 0.1, 0.0)
"""The idle time that a search expects of each further job. The rounds go through these."""
_OPENING_GUESSES = (0.7, 0.25, 0.0)
"""Those of the searches at the dual values of the last length."""
_BOX, _FIRST_BOX = 0.2, 3.0
"""How far a charge may move in one round, and how far while the ends have up to two jobs."""
_LEAST_TOLERANCE = 0.01
_FAR = 1.0
"""A programme whose target is this far from its makespan is solved again at once."""

_TOLERANCE = 0.1
"""The part of a length's gain that its rounds may leave."""
_CLOSE = 2
"""The programme's makespan is trusted if its target was within so many tolerances."""
_SLACK_BY_GUESS = (3.0, 1.5, 1.0)
"""The rounds with a guess end when their estimate is within so many tolerances of the programme's makespan."""
_CHEAP_WORK = 300_000
"""A round with fewer vector steps is quicker than the programme, so the next may search more."""
_FIRST_STEP, _LEAST_STEP, _MOST_STEP = 0.4, 0.1, 0.7
"""The part of the way to the programme's dual values. It grows after a success, and shrinks after a failure."""
_STEP_GAIN, _STEP_LOSS = 0.1, 0.75
_OFFERED = 30
"""The most new columns from one search."""
_MAX_AIMS = 4
_MAX_ROUNDS = 200
_MAX_FULL_ROUNDS = 20
_MAX_CASE_ROWS = 2000
_MAX_COUNT = 40
"""The most jobs in both ends together."""
_MAX_FAILURES = 2
"""It ends after so many lengths in a row that do not raise the bound."""
_WEIGHT_SUM = 2**19
"""What the integer weights of a case add up to at most. With times below 100, the checker then counts in 32 bits."""


def rising_bounds(matrix: Integers, factories: int) -> Iterator[PricedDuals | None]:
    """Yields every few milliseconds, now and then with a bound. The times must add up to less than 2^40."""
    jobs, machines = matrix.shape
    if jobs <= factories or not matrix.any():
        return
    load = matrix.sum() / machines / factories
    point = Point(np.full((1, machines), 1 / machines / load), np.zeros(jobs))
    target = load + matrix.mean() * (machines - 1)
    fewest, best, failures = 2, 0, 0
    for count in range(2, min(jobs, _MAX_COUNT) + 1, 2):
        counts = range(min(max(fewest, 2), count), count + 1)
        if failures == _MAX_FAILURES or len(counts) * machines > _MAX_CASE_ROWS:
            return
        stage = _Stage(matrix, factories, counts, point, target)
        bound = yield from stage.run(best)
        failures = 0 if bound > best else failures + 1
        best = max(best, bound)
        point, target = stage.point, stage.programme.target
        fewest = stage.integer_duals(point).fewest_jobs(factories)


class _Side:
    """The openings or the closings of one case, with those that the programme has."""

    def __init__(self, matrix: Integers, case: int, side: int, length: int) -> None:
        self.case, self.side = case, side
        self._direction = -1 if side else 1
        self._search = EndSearch(matrix[:, :: self._direction], length)
        self._jobs = np.zeros((0, length), np.int64)
        self._fronts = np.zeros((0, matrix.shape[1]), np.int64)
        self.work = 0
        """That of the last search."""

    def least_known(self, duals: Duals) -> int:
        costs = self._fronts @ duals.weights[self.case] - duals.values[self._jobs].sum(axis=1)
        return int(costs.min(initial=NO_CUTOFF))

    def price(self, duals: Duals, charges: Integers, guess: float, programme: Programme) -> Generator[None, None, int]:
        """Add ends that are cheaper than all known ones. Returns the least cost."""
        weights = duals.weights[self.case]
        cutoff = self.least_known(duals)
        found = yield from self._search.below(cutoff, weights[:: self._direction], charges, int(guess * weights.sum()))
        self.work = found.work
        if not len(found.costs):
            return cutoff
        jobs, fronts = found.jobs[:_OFFERED], found.fronts[:_OFFERED, :: self._direction]
        programme.add_ends(self.case, self.side, jobs, fronts)
        self._jobs = np.vstack([self._jobs, jobs])
        self._fronts = np.vstack([self._fronts, fronts])
        return int(found.costs[0])


class _Stage:
    """The rounds for one length of ends."""

    def __init__(self, matrix: Integers, factories: int, counts: range, start: Point, target: float) -> None:
        self._matrix, self._factories, self._counts = matrix, factories, counts
        self._deviation = max(float(matrix.std()), 1.0)
        self._sides = [
            _Side(matrix, case, side, length)
            for case, count in enumerate(counts)
            for side, length in enumerate(end_lengths(count))
        ]
        self.programme = Programme(matrix, counts, target)
        self.point = Point(np.tile(start.weights[-1], (len(counts), 1)), start.charges)

    def integer_duals(self, point: Point) -> Duals:
        """Scaled so that no cost passes 2^60."""
        total = int(self._matrix.sum())
        weight_sum = min(_WEIGHT_SUM, 2**56 // total // self._matrix.shape[1])
        scale = weight_sum / max(float(point.weights.sum(axis=1).max()), 1e-200)
        weights = np.clip(point.weights * scale, 0, weight_sum).astype(np.int64)
        charges = np.clip(point.charges * scale, 0, 2**58 // len(self._matrix)).astype(np.int64)
        return Duals.of(self._matrix, self._counts, weights, charges)

    def run(self, to_beat: int) -> Generator[PricedDuals | None, None, int]:
        """Returns the best of the bounds that it has yielded."""
        for guess in _OPENING_GUESSES:
            priced = yield from self._price(self.point, guess)
        yield priced
        best = priced.bound
        level = full_rounds = 0
        step = _FIRST_STEP
        tolerance = _LEAST_TOLERANCE * self._deviation
        for _ in range(_MAX_ROUNDS):
            makespan, is_on_target = yield from self._solve(tolerance)
            if is_on_target:
                tolerance = max(_LEAST_TOLERANCE * self._deviation, _TOLERANCE * (makespan - to_beat))
            if full_rounds == _MAX_FULL_ROUNDS or (is_on_target and makespan < max(best, to_beat) + tolerance):
                break
            if _GUESSES[level]:
                is_cheap = sum(side.work for side in self._sides) < _CHEAP_WORK
                is_close = makespan - self._estimate(self.point) < _SLACK_BY_GUESS[level] * tolerance
                if is_cheap or (is_on_target and is_close):
                    level += 1
            point = self.point.towards(self.programme.duals(), step)
            priced = yield from self._price(point, _GUESSES[level])
            if priced.bound >= self._estimate(self.point):
                self.point = point
                step = min(step + _STEP_GAIN, _MOST_STEP)
            else:
                step = max(step * _STEP_LOSS, _LEAST_STEP)
            if not _GUESSES[level]:
                best = max(best, priced.bound)
                full_rounds += 1
            yield None if _GUESSES[level] else priced
        return best

    def _estimate(self, point: Point) -> int:
        """The bound, if the known ends were the only ones."""
        duals = self.integer_duals(point)
        cheapest = [[0, 0] for _ in self._counts]
        for side in self._sides:
            cheapest[side.case][side.side] = side.least_known(duals)
        return duals.bound(self._factories, cheapest)

    def _price(self, point: Point, guess: float) -> Generator[None, None, PricedDuals]:
        """Search all sides. The bound is only an estimate unless the guess is 0."""
        duals = self.integer_duals(point)
        cheapest = [[0, 0] for _ in self._counts]
        for side in self._sides:
            charges = duals.charges(self._matrix, side.case)
            cheapest[side.case][side.side] = yield from side.price(
                duals, charges, guess * self._deviation, self.programme
            )
        return PricedDuals(duals.bound(self._factories, cheapest), duals, cheapest)

    def _solve(self, tolerance: float) -> Generator[None, None, tuple[float, bool]]:
        """Solve the programme, and aim it just below its makespan. Returns that, and whether the target was close."""
        programme = self.programme
        box = _FIRST_BOX if end_lengths(self._counts[-1])[0] <= 2 else _BOX
        reach = box * self._deviation * self.point.weights[-1].sum()
        for _ in range(_MAX_AIMS):
            yield from programme.solve(self.point.charges - reach, self.point.charges + reach)
            makespan = programme.makespan(self._factories)
            excess = makespan - programme.target
            if not 0 < excess < tolerance:
                programme.aim_at(makespan - tolerance / 2)
            if abs(excess) < _FAR * self._deviation:
                break
        return makespan, abs(excess) < _CLOSE * tolerance
