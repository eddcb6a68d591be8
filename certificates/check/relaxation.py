"""The proof `relaxation`: a witness or a tree for the shop with some of its rules left out."""

from dataclasses import replace
from fractions import Fraction

from exactshop.certificates.check import formulas, orders, sequences, sums, tours
from exactshop.certificates.check.numbers import Numbers, require
from exactshop.certificates.check.shop import Shop, due_dates, in_ticks, tick_of
from exactshop.instances.arithmetic import Number, common_unit, simplest
from exactshop.instances.features import Feature, require_known
from exactshop.instances.objectives import OBJECTIVES
from exactshop.instances.problem import Problem

NAME = "relaxation"

JOB, MACHINE, TWO_STAGES, SEQUENCES, PACKINGS, TOURS, ORDERS = range(7)
"""The methods of proof for the makespan and the maximum lateness, by their numbers in a proof."""
ALONE, SMITH, LAYERS, MOORE = range(4)
"""The methods for the sum objectives."""

_SCOPES = {
    JOB: (formulas.BY_JOB_OR_MACHINE, "a job gives no bound in this shop"),
    MACHINE: (formulas.BY_JOB_OR_MACHINE, "a machine gives no bound in this shop"),
    TWO_STAGES: (formulas.BY_TWO_STAGES, "these are no two stages of one line"),
    SEQUENCES: (sequences.SEQUENCES, "this tree needs one job order in one factory, and that no job skips a machine"),
    PACKINGS: (sequences.PACKINGS, "this tree needs one job order, and that no job skips a machine"),
    TOURS: (tours.SCOPE, "only a no-wait shop in which no job skips a machine is a tour"),
    ORDERS: (orders.SCOPE, "this tree needs routes, and one factory"),
}
"""For each method, the shops that it is valid for, and what is said of any other."""

_INSERTION = {Feature.INSERTED_WORKERS, Feature.DOUBLED_STAGE}
_KNOWN = formulas.BY_JOB_OR_MACHINE.accepted | sums.SCOPE.accepted | _INSERTION


def proved_bound(problem: Problem, numbers: Numbers, shops: list[Shop] | None = None) -> Number | None:
    """A writer that has the problem's `shops` at hand may pass them."""
    tick = tick_of(problem, OBJECTIVES[problem.objective].needs_due)
    shops = shops or shops_of(problem, tick)
    due = due_dates(problem, tick)
    if not shops:
        return None
    if OBJECTIVES[problem.objective].weighted_symbol:
        unit = common_unit(set(problem.weights))
        goal = sums.Goal(due, [weight // unit for weight in problem.weights])
        total = _sum_bound(shops[0], goal, problem.objective, numbers)
        return simplest(total * unit * (1 if problem.objective == "tardy-jobs" else tick))
    # The objective is alpha * makespan + (1 − alpha) * maximum lateness. The makespan is the lateness from dates of 0.
    alpha = 1 if problem.objective == "makespan" else problem.alpha or 0
    bound = Fraction(0)
    for weight, dates in ((alpha, [0] * problem.jobs), (1 - alpha, due)):
        if weight:  # the two parts of a mix are bounded apart
            limit = numbers.take()
            latest = max(dates)
            for shop in shops:
                refute(replace(shop, extra=[latest - date for date in dates]), limit, numbers)
            bound += weight * (limit - latest) * tick
    return simplest(max(bound, Fraction(0)) if problem.objective == "max-tardiness" else bound)


def shops_of(problem: Problem, tick: Fraction) -> list[Shop]:
    """The shop; or for inserted workers the line of each place, where a doubled stage takes no time.

    The list is empty if the workers cannot be assigned.
    """
    require_known(problem._features, _KNOWN, "the checker of certificates")
    shop = in_ticks(problem, tick)
    if Feature.INSERTED_WORKERS not in shop.features:
        allowed = [shop.allowed[machine] for machine, _ in problem._stations]
        return [shop] if not problem.workers or orders.can_staff(allowed) else []
    unit = simplest(tick)
    standard = [time // unit for row in problem.standard or () for time in row]
    lines = []
    for place in problem.routes[0]:
        if shop.allowed[place].bit_count() != problem.workers:
            continue
        times = standard[:]
        for operation in shop.on_machine[place]:
            times[operation] = shop.time[operation] if problem.workers == 1 else 0
        lines.append(replace(shop, features=shop.features - _INSERTION, time=times, options=[]))
    return lines


def refute(shop: Shop, limit: int, numbers: Numbers) -> None:
    """No schedule has every completion plus extra below the limit. A tree may ignore dates and extras."""
    method = numbers.index(len(_SCOPES), "method")
    scope, refusal = _SCOPES[method]
    require(scope.holds(shop), refusal)
    matrix = shop.matrix or []
    bound = limit  # a tree raises Invalid unless it refutes the limit, while a witness gives a bound of its own
    if method == JOB:
        bound = formulas.by_job(shop, numbers.index(len(shop.routes), "job"))
    elif method == MACHINE:
        bound = formulas.by_machine(shop, numbers.index(shop.machines, "machine"), numbers.take(), numbers.take())
    elif method == TWO_STAGES:
        bound = formulas.by_two_stages(shop, numbers.take(), numbers.take())
    elif method == ORDERS:
        orders.refute_orders(shop, limit, numbers, refute)
    elif method == PACKINGS:
        sequences.refute_packings(matrix, shop.factories, limit, numbers)
    elif method == SEQUENCES:
        sequences.refute_sequences(matrix, limit, numbers)
    else:
        tours.refute_tours(matrix, limit - min(shop.release) - min(shop.extra), numbers)
    require(bound >= limit, "a witness does not reach the bound")


def _sum_bound(shop: Shop, goal: sums.Goal, objective: str, numbers: Numbers) -> int:
    """Completion times are tardiness from due dates of 0."""
    require(sums.SCOPE.holds(shop), "a machine gives no bound in this shop")
    method = numbers.index(4, "method")
    counts = objective == "tardy-jobs"
    more = 0  # what the witness adds to the sum of the jobs alone
    require(method == ALONE or (method == MOORE) == counts, "this witness is for another objective")

    def work() -> tuple[list[sums.Entry], int]:
        machine = numbers.index(shop.machines + 1, "machine")
        return sums.entries(shop, goal, machine), shop.copies(machine)

    if method == LAYERS:
        below = 0
        for _ in range(numbers.index(len(goal.weight) + 1, "number of layers")):
            level = numbers.take()
            require(level > below, "the layers do not rise")
            more += (level - below) * sums.by_layer(*work(), level)
            below = level
    elif method == MOORE:
        more = sums.by_moore(*work())
    elif method == SMITH:
        more = sums.by_smith(*work())
    alone = 0
    for weight, tardiness, release in zip(goal.weight, sums.alone(shop, goal), shop.release, strict=True):
        if counts:
            alone += weight if tardiness > 0 else 0
        elif objective == "total-flow":
            alone += weight * (tardiness - release)
        else:
            alone += weight * tardiness
    return alone + more
