"""The proof `clauses`: it certifies what the learning search proves, and no forgery of it passes."""

import functools
import io
import math
import random
from itertools import combinations, count

import pytest

from exactshop import Problem, check, solve
from exactshop.certificates.check.clauses import derivations
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.check.replay import check_proof
from exactshop.certificates.write.clauses import PROVER
from exactshop.certificates.write.pieces import NotRefuted
from exactshop.exact.learning import solver
from exactshop.exact.learning.shop import lay_out
from exactshop.instances.scaling import scale

import oracle
import samples

RULES = [rule for rule in samples.RULES if rule != "no_idle"]
SHOPS = ["job", "flow", "open", "flow+parallel", "job+options", "job+options+parallel"]
RULE_SETS = [(), (), (), *combinations(RULES, 1), *combinations(RULES, 2)]


def proof_of(data, limit):
    return [int(number) for piece in PROVER.refute(data, limit) for number in piece]


def passes(problem, claim, proof):
    numbers = Numbers(io.BytesIO(" ".join(map(str, [*proof, "\n"])).encode()).read, math.inf)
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
    draw = samples.choice_problem if "+" in shop else samples.ruled_problem
    drawn = (draw(shop, *kind_of(shop, seed), attempt) for attempt in count(seed, 1000))
    return next(problem for problem in drawn if PROVER.applies(scale(problem)))


def medium_problem(shop, seed):
    """Too large to enumerate, and large enough for the search to learn clauses."""
    (objective, chosen), (base, *kinds) = kind_of(shop, seed), shop.split("+")
    for attempt in count(seed, 1000):
        problem = samples.problem(base, objective, attempt, 4 if kinds or base == "open" else 5, 3)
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


@pytest.mark.cases(48)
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
