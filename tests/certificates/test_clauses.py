"""The proof `clauses`: it certifies what the learning search proves, and no forgery of it passes."""

import functools
import io
import math
import random
from itertools import combinations, count

import numpy as np
import pytest

from exactshop import Problem, check, solve
from exactshop.certificates.check.clauses import derivations, rules
from exactshop.certificates.check.clauses.knowledge import Knowledge, Literals
from exactshop.certificates.check.clauses.model import Model
from exactshop.certificates.check.clauses.tables import Tables
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.check.replay import check_proof
from exactshop.certificates.check.whole import whole_problem
from exactshop.certificates.write.clauses import PROVER
from exactshop.certificates.write.pieces import NotRefuted
from exactshop.exact.learning import solver
from exactshop.exact.learning.shop import lay_out
from exactshop.instances.scaling import scale

import oracle
import samples

RULES = [rule for rule in samples.RULES if rule != "no_idle"]
SHOPS = ["job", "flow", "open", "flow+parallel", "job+options", "job+options+parallel", "flow+workers", "job+workers"]
RULE_SETS = [(), (), (), *combinations(RULES, 1), *combinations(RULES, 2)]


def proof_of(data, limit):
    return [int(number) for piece in PROVER.refute(data, limit) for number in piece]


def numbers_of(proof):
    return Numbers(io.BytesIO(" ".join(map(str, [*proof, "\n"])).encode()).read, math.inf)


def passes(problem, claim, proof):
    numbers = numbers_of(proof)
    try:
        check_proof(problem, derivations.NAME, claim, numbers)
        numbers.finish()
    except Invalid:
        return False
    return True


def kind_of(shop, seed):
    draw = random.Random(f"{shop} {seed}")
    chosen = [rule for rule in draw.choice(RULE_SETS) if shop != "open" or rule not in ("no_wait", "blocking")]
    return draw.choice(samples.OBJECTIVES), chosen


def small_problem(shop, seed):
    draw = samples.choice_problem if shop in samples.CHOICE_VARIANTS else samples.ruled_problem
    drawn = (draw(shop, *kind_of(shop, seed), attempt) for attempt in count(seed, 1000))
    return next(problem for problem in drawn if PROVER.applies(scale(problem)))


def medium_problem(shop, seed):
    """Too large to enumerate, and large enough for the search to learn clauses."""
    (objective, chosen), (base, *kinds) = kind_of(shop, seed), shop.split("+")
    if shop in samples.VARIANTS:
        base, kinds = shop, []
    for attempt in count(seed, 1000):
        problem = samples.feasible_problem(base, objective, attempt, 5 if shop in ("job", "flow") else 4, 3)
        problem = samples.with_rules(samples.with_choice(problem, kinds, attempt), chosen, attempt)
        if PROVER.applies(scale(problem)):
            return problem


def least_value(data):
    search, best = solver.Solver(solver.Team(data, lay_out(data), 1)), None
    while search.waiting:
        _, found = search.expand(2**62 if best is None else best, solver.BUDGET)
        best = best if found is None else solver.solution_of(data, found.sequences).value
    return best


@functools.cache
def solved(shop, seed):
    """A medium problem with its optimum, a false claim just above it, and the proof of the optimum."""
    problem = medium_problem(shop, seed)
    data = scale(problem)
    best = least_value(data)
    if best is None:
        return problem, None, None, proof_of(data, None)
    return problem, data.user_value(best), data.user_value(best + 1), proof_of(data, best)


@pytest.mark.cases(48)
@pytest.mark.parametrize("seed", range(200))
@pytest.mark.parametrize("shop", SHOPS)
def test_the_optimum_by_enumeration_is_proved_and_no_more(shop, seed):
    problem = small_problem(shop, seed)
    data, optimum = scale(problem), oracle.optimum(problem)
    limit = None if optimum is None else int(optimum / data.value_unit)
    proof = proof_of(data, limit)
    assert passes(problem, optimum, proof)
    if optimum is not None:
        assert not passes(problem, data.user_value(limit + 1), proof)
        assert not passes(problem, None, proof)
        with pytest.raises(NotRefuted):
            proof_of(data, limit + 1)


@pytest.mark.cases(30)
@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("shop", SHOPS)
def test_no_forgery_raises_the_claim(shop, seed):
    problem, optimum, too_high, proof = solved(shop, seed)
    assert passes(problem, optimum, proof)
    if optimum is None:
        return
    assert not passes(problem, too_high, proof)
    draw = random.Random(seed)
    for _ in range(4):
        forged, place = proof.copy(), draw.randrange(len(proof))
        near = [proof[place] + draw.choice([-7, -1, 1, 7])]
        forged[place : place + 1] = draw.choice(
            [[], near, near, [draw.choice(proof)], [draw.choice([-1, 2**31, 10**30])]]
        )
        assert not passes(problem, too_high, forged)


@pytest.mark.cases(24)
@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("shop", SHOPS)
def test_a_proof_does_not_carry_over_to_a_problem_with_one_rule_less(shop, seed):
    problem, optimum, _, proof = solved(shop, seed)
    for rule in kind_of(shop, seed)[1]:
        dropped = {rule: False if rule in ("no_wait", "blocking") else None}
        easier = problem.replace(**dropped, **({"first_setups": None} if rule == "setups" else {}))
        best = least_value(data := scale(easier))
        if best is not None and data.user_value(best) != optimum:
            assert not passes(easier, optimum, proof)


@pytest.mark.parametrize(
    "problem",
    [
        Problem([[3, 4, 2], [4, 1, 5], [2, 5, 3]], shop="open", objective="total-completion"),
        Problem([[1, 5], [1, 5], [9, 1]], shop="flow", blocking=True),
        Problem([[3, 3], [2, 4], [3, 2]], shop="flow", deadlines=[9, 9, 9]),
    ],
)
def test_solve_writes_it_and_check_replays_it(problem, tmp_path):
    result = solve(problem, certificate=tmp_path / "proof.gz", threads=1)
    found = check(problem, tmp_path / "proof.gz")
    assert (result.grade, found.valid, found.lower_bound) == ("certified", True, oracle.optimum(problem))


def with_every_arc(problem, limit):
    whole = whole_problem(problem)
    model = Model(whole, numbers_of([]))
    arcs = [[*key[:2], weight, *(*key[2:], *[model.always] * 3)[:3]] for key, weight in model.arcs.items()]
    return Tables(whole, limit, numbers_of([model.always, len(arcs), *np.ravel(arcs)]))


def refuted(rule, tables, bounds, arguments, lists=()):
    """Whether the rule finds a contradiction in the bounds for any of these steps."""
    steps, none = np.arange(len(arguments)), np.zeros(0, np.int64)
    absurd = Literals(np.full_like(steps, tables.always ^ 1), 0 * steps)
    known = Knowledge(bounds, Literals(none, none), none, absurd, steps)
    items, owners = np.concatenate([none, *lists]), np.repeat(np.arange(len(lists)), list(map(len, lists)))
    return rule(tables, known, rules.Steps(steps, np.array(arguments), 0 * steps, items, owners)).any()


@pytest.mark.cases(36)
@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("shop", SHOPS)
def test_no_rule_refutes_bounds_that_a_schedule_obeys(shop, seed):
    problem, draw = medium_problem(shop, seed), np.random.default_rng(seed)
    data = scale(problem)
    search, found = solver.Solver(solver.Team(data, lay_out(data), 1)), None
    while search.waiting and found is None:
        _, found = search.expand(2**62, solver.BUDGET)
    if found is None:
        assert solved(shop, seed)[1] is None
        return
    tables = with_every_arc(problem, found.value + 1 - data.offset)
    exact = np.repeat(search._state.bounds[::2].astype(np.int64), 2)
    exact[1::2] *= -1
    assert (exact >= tables.root)[: tables.always].all()

    members, count = tables.members, len(tables.members.node)
    fellows = [np.arange(first, first + size) for first, size in zip(members.first, members.size, strict=True)]
    neighbours = [-1 - (one * count + other) for one in range(count) for other in fellows[one]]
    ends = tables.arcs[:, :2]
    cycles = [*np.argwhere((ends[:, None] == ends[:, ::-1]).all(axis=2)), *draw.choice(len(ends), (20, 2))]
    for share in (1, 0.9, 0.6):
        bounds = np.where(draw.random(len(exact)) < share, exact, tables.root)
        anchors = draw.choice(count, 100)
        sets = [draw.permutation(fellows[anchor])[: draw.integers(1, 5)] for anchor in anchors]
        queues = [each[np.unique(members.job[each], return_index=True)[1]] for each in sets]
        assert not refuted(rules.link, tables, bounds, [*range(len(ends)), *neighbours])
        assert not refuted(rules.choice, tables, bounds, range(data.operations))
        assert not refuted(rules.cost, tables, bounds, [0])
        assert not refuted(rules.overload, tables, bounds, anchors, sets)
        assert not refuted(rules.cycle, tables, bounds, [0] * len(cycles), cycles)
        assert not refuted(rules.queue, tables, bounds, anchors, queues)


# Two jobs of times 2 and 3 on one machine. The integers are their starts, time 0, the first Boolean and their order.
TWO_JOBS = Problem([[2], [3]], shop="job")
VARIABLES, ALWAYS, FIRST_IS_FIRST = 10, 6, 8
ABSURD, ORDERED, REVERSED = ALWAYS + 1, VARIABLES + FIRST_IS_FIRST, FIRST_IS_FIRST + 1
ARCS = [2, *(0, 1, 2, FIRST_IS_FIRST, ALWAYS, ALWAYS), *(1, 0, 3, FIRST_IS_FIRST + 1, ALWAYS, ALWAYS)]
FORWARD, BACKWARD, FIRST_CLAUSE, OVERLOAD = 0, 7, 1, 4
NOT_ORDERED = [1, 1, 1, ORDERED, ABSURD, FORWARD]
"""A block with the clause that the first job is not first."""


def by_hand(*blocks, chosen=ALWAYS, arcs=ARCS):
    return [chosen, *arcs, *(number for block in blocks for number in block), 0]


def test_a_proof_by_hand_shows_that_the_two_times_add_up():
    proof = by_hand(NOT_ORDERED, [1, 0, 2, REVERSED, ABSURD, FIRST_CLAUSE, BACKWARD])
    assert passes(TWO_JOBS, 5, proof)
    assert passes(TWO_JOBS, 5, by_hand([1, 0, 1, ABSURD, OVERLOAD, 2, 0, 1]))
    assert not any(passes(TWO_JOBS, claim, proof) for claim in (6, 10**17, None))


@pytest.mark.parametrize(
    ("claim", "proof"),
    {
        "a dropped clause": (5, by_hand([1, 0, 2, REVERSED, ABSURD, FIRST_CLAUSE, BACKWARD])),
        "a dropped step": (5, by_hand(NOT_ORDERED, [1, 0, 1, ABSURD, BACKWARD])),
        "steps out of order": (5, by_hand(NOT_ORDERED, [1, 0, 2, ABSURD, REVERSED, BACKWARD, FIRST_CLAUSE])),
        "no contradiction at the root": (5, by_hand(NOT_ORDERED)),
        "the assumption of another": (5, by_hand([2, 1, 0, 1, 1, ORDERED, ABSURD, ABSURD, FORWARD, FORWARD])),
        "a clause that cites itself": (
            6,
            by_hand([1, 1, 1, VARIABLES + ALWAYS, ABSURD, FIRST_CLAUSE], [1, 0, 1, ABSURD, FIRST_CLAUSE]),
        ),
        "a clause without a contradiction": (
            6,
            by_hand(
                [1, 1, 1, ORDERED, 2 * VARIABLES + 2, FORWARD],
                [1, 1, 1, REVERSED, 3 * VARIABLES, BACKWARD],
                [1, 0, 2, REVERSED, ABSURD, FIRST_CLAUSE, 7 + FIRST_CLAUSE],
            ),
        ),
        "a member twice": (6, by_hand([1, 0, 1, ABSURD, OVERLOAD, 3, 0, 1, 1])),
        "a longer arc": (6, by_hand([1, 0, 1, ABSURD, FORWARD], arcs=[1, 2, 0, 9, ALWAYS, ALWAYS, ALWAYS])),
        "an arc without its condition": (5, by_hand([1, 0, 1, ABSURD, FORWARD], arcs=[1, 0, 1, 2, *[ALWAYS] * 3])),
        "an order at will": (5, by_hand([1, 0, 1, ABSURD, FORWARD], chosen=FIRST_IS_FIRST)),
    }.values(),
)
def test_a_flaw_in_that_proof_is_found(claim, proof):
    assert not passes(TWO_JOBS, claim, proof)


def test_only_the_first_job_has_a_first_setup():
    problem = TWO_JOBS.replace(first_setups=[[0, 9]])  # the optimum is 5, with the other job first
    second_is_first = 7 * (-1 - (1 * 2 + 1))
    forged = by_hand(
        [1, 1, 1, ORDERED, ABSURD, second_is_first], [1, 0, 2, REVERSED, ABSURD, FIRST_CLAUSE, second_is_first]
    )
    assert not passes(problem, 6, forged)
    assert passes(problem, 5, by_hand(NOT_ORDERED, [1, 0, 2, REVERSED, ABSURD, FIRST_CLAUSE, second_is_first]))


def test_large_weights_are_added_without_overflow():
    problem = Problem([[3, 4], [4, 1], [2, 5]], shop="flow", objective="total-completion", weights=[2**30, 2**29, 1])
    optimum = oracle.optimum(problem)
    proof = proof_of(scale(problem), optimum)
    assert passes(problem, optimum, proof)
    assert not passes(problem, optimum + 1, proof)


def test_the_proof_survives_a_short_trail_a_small_store_and_many_pauses(monkeypatch):
    monkeypatch.setattr(solver, "_EVENTS_PER_VARIABLE", 0)
    monkeypatch.setattr(solver, "_FIRST_CLAUSES", 20)
    monkeypatch.setattr(solver, "_RESTART_UNIT", 5)
    monkeypatch.setattr("exactshop.certificates.write.clauses._BUDGET", 300)
    problem = Problem(samples.matrix(1, 6, 4, 99), shop="flow", objective="total-completion")
    best = least_value(data := scale(problem))
    assert passes(problem, best, proof_of(data, best))
