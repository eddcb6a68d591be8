"""The engines for a shop without rules, put to work on a shop with them.

A rule only removes schedules. So every bound on the shop without it holds, and that shop's best orders, timed under
the rule, are a schedule to try. If they lose nothing by it, they are optimal.
"""

import contextlib

from exactshop.bounds.rules import SETUP_TOURS
from exactshop.engines import quick
from exactshop.instances import decoding
from exactshop.instances.data import ProblemData
from exactshop.instances.features import SHOP_RULES, Feature
from exactshop.instances.timing import Deadlock
from exactshop.portfolio import tuning
from exactshop.runtime.context import SearchContext


def rules_to_drop(data: ProblemData) -> frozenset[Feature]:
    """No-wait stays on a single line of fixed times, which has engines of its own."""
    keeps_no_wait = data.is_permutation and data.factories == 1 and not data.has_workers
    return data.features & (SHOP_RULES - {Feature.NO_WAIT} if keeps_no_wait else SHOP_RULES)


def solve_relaxation(context: SearchContext) -> None:
    data, incumbent = context.data, context.incumbent
    if context.is_over or not rules_to_drop(data):
        return
    if SETUP_TOURS.scope.holds(data) and not context.for_bound:  # `bound` has had it already
        incumbent.raise_bound(SETUP_TOURS.compute(data), f"{SETUP_TOURS.name}-bound")
    part = context.part(data.without(rules_to_drop(data)))
    part.incumbent.cutoff = incumbent.upper
    if context.for_bound:
        part.deadline = context.deadline_in(tuning.RELAXATION_SHARE_FOR_BOUND * context.seconds_left)
    else:
        seconds = tuning.RELAXATION_PER_SQUARED_OPERATION * data.operations**2
        part.deadline = context.deadline_in(min(seconds, tuning.RELAXATION_SHARE * context.seconds_left))

    def pass_on() -> None:
        relaxed = part.incumbent
        if relaxed.bound is not None:
            bound = min(relaxed.bound, incumbent.upper)
            incumbent.raise_bound(bound, f"relaxed-{relaxed.bound_by}", relaxed.proof, relaxed.witness)
        if relaxed.upper < incumbent.lower and incumbent.solution is not None:  # it can no longer raise the bound
            part.deadline = 0

    quick.prove_formulas(part)
    quick.submit_first_solution(part)
    part.incumbent.on_change = pass_on
    if not part.is_over:
        part.run_portfolio(part)
    if (best := part.incumbent.solution) is not None:
        with contextlib.suppress(Deadlock):
            incumbent.submit(decoding.retimed(data, best, best.workers), f"relaxed-{part.incumbent.found_by}")
