"""The best schedule and the best bound, to which all engines of a search report."""

import threading
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from exactshop.certificates.write.pieces import DualWitness
from exactshop.instances.errors import InternalError
from exactshop.instances.solution import Solution
from exactshop.runtime.clock import Clock

INFINITY = 2**63 - 1


class Proof(Enum):
    """What a bound rests on. The values are those of `Result.grade`."""

    SEARCH = "search"
    CP_SAT = "cp-sat"
    SCIP = "scip"


class Improvement(NamedTuple):
    seconds: float
    value: int
    bound: int


class Conflict(NamedTuple):
    """Why there is no schedule."""

    jobs: list[int] | None
    """Jobs whose deadlines cannot all be met: none if deadlines are not the cause, and None if that is unknown."""


class Incumbent:
    """Values are in the value units of `ProblemData`. Any thread may report."""

    def __init__(self, clock: Clock, makespan_cap: int | None = None) -> None:
        self.solution: Solution | None = None
        self.found_by: str | None = None
        self.found_at = 0.0
        self.bound: int | None = None
        self.bound_by: str | None = None
        self.proof = Proof.SEARCH
        self.witness: DualWitness | None = None
        """The best that any engine has found. Its bound may be below the best bound."""
        self.conflict: Conflict | None = None
        """Set once it is proved that there is no schedule."""
        self.cutoff = INFINITY
        """Schedules of this value or more are of no interest."""
        self.history: list[Improvement] = []
        """From when there were both a schedule and a bound."""
        self.on_solution: Callable[[Solution], object] = lambda solution: None
        """Sees every schedule that is submitted."""
        self.on_change: Callable[[], object] = lambda: None
        """Is called after each improvement."""
        self._clock = clock
        self._makespan_cap = INFINITY if makespan_cap is None else makespan_cap
        self._lock = threading.Lock()
        self._is_sealed = False

    @property
    def lower(self) -> int:
        if self.conflict is not None:
            return INFINITY
        return -INFINITY if self.bound is None else self.bound

    @property
    def upper(self) -> int:
        """Only schedules below this value are worth finding."""
        return self.cutoff if self.solution is None else min(self.solution.value, self.cutoff)

    @property
    def closed(self) -> bool:
        """No schedule is worth finding."""
        return self.lower >= self.upper

    @property
    def ends_search(self) -> bool:
        """Nothing is left for engines to do."""
        return self.closed

    def beaten_by(self, value: int) -> bool:
        return self.solution is None or value < self.solution.value

    def submit(self, solution: Solution, source: str) -> None:
        """Keep the solution if it is the best so far. `source` becomes the result's `found_by`."""
        with self._lock:
            if self._is_sealed or solution.is_late:
                return
            self.on_solution(solution)
            if self.beaten_by(solution.value) and solution.makespan <= self._makespan_cap:
                self.solution = solution
                self.found_by = source
                self.found_at = self._clock.elapsed
                self._note_improvement()

    def raise_bound(
        self, bound: int, source: str, proof: Proof = Proof.SEARCH, witness: DualWitness | None = None
    ) -> None:
        """Keep the lower bound, and the witness, if it is the best so far. `source` becomes the result's `bound_by`."""
        with self._lock:
            if witness is not None and (self.witness is None or witness.bound > self.witness.bound):
                self.witness = witness
            if bound > self.lower and not self._is_sealed:
                self.bound = int(bound)
                self.bound_by = source
                self.proof = proof
                self._note_improvement()

    def prove_infeasible(self, conflict: Conflict, source: str, proof: Proof = Proof.SEARCH) -> None:
        with self._lock:
            if not self._is_sealed:
                self.conflict = conflict
                self.bound = None
                self.bound_by = source
                self.proof = proof
                self._note_improvement()

    def seal(self) -> None:
        """Ignore whatever an engine that is slow to stop still reports."""
        with self._lock:
            self._is_sealed = True
            self._check()

    def _note_improvement(self) -> None:
        if self.solution is not None and self.bound is not None:
            self.history.append(Improvement(self._clock.elapsed, self.solution.value, self.bound))
        self._check()
        self.on_change()

    def _check(self) -> None:
        if self.solution is not None and self.lower > self.solution.value:
            raise InternalError(f"{self.bound_by} gave a bound above the schedule that {self.found_by} found")


class IncumbentByPlace(Incumbent):
    """That of a line with inserted workers. It also holds the incumbent of each place where they could go."""

    def __init__(self, clock: Clock, compares_places: bool) -> None:
        super().__init__(clock)
        self.compares_places = compares_places
        """The search goes on after its proof, to find what each of the other places would cost."""
        self.places: dict[int | None, Incumbent] = {}
        """By stage, and with None that of the regular line."""

    @property
    def ends_search(self) -> bool:
        return self.closed and not self.compares_places

    def seal(self) -> None:
        for place in list(self.places.values()):
            place.seal()
        super().seal()
