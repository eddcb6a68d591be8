"""The proofs `ends`, `positions` and `pairs`: the search's dual values pass, and no numbers prove a false claim."""

import contextlib
import gzip
import itertools
import json
import math
import random

import numpy as np
import pytest

import exactshop
from exactshop import Problem
from exactshop.bounds.ends.generation import rising_bounds as rising_ends
from exactshop.bounds.pairs.game import rising_duals as rising_pairs
from exactshop.bounds.positions import rising_bounds as rising_positions
from exactshop.certificates.check import ends, pairs
from exactshop.certificates.check.numbers import Invalid, Numbers, OutOfTime
from exactshop.certificates.check.replay import check_proof
from exactshop.certificates.write import duals, writing
from exactshop.instances.scaling import scale

import oracle
import samples

each_proof = pytest.mark.parametrize("proof", ["ends", "positions", "pairs"])
EXTREMES = [0, -1, 1, 2**31, 2**61, -(2**61), 2**63 - 1, -(2**63), 10**40]


def small(proof, seed):
    """Its tick is 1, so that the engines' functions can take its times."""
    times = samples.matrix(seed, 3 + seed % 3, 1 + seed % 4)
    times[0][0] = 1
    if seed % 5 == 0:
        times[-1] = times[0]
    return Problem(times, factories=2) if proof == "ends" else Problem(times, objective="total-completion")


def best_witness(proof, problem):
    times = np.array(problem.times)
    if proof == "ends":
        found = [duals.of_ends(each, problem.factories) for each in rising_ends(times, problem.factories) if each]
    elif proof == "positions":
        found = [duals.of_positions(each, each.bound) for each in rising_positions(times) if each]
    else:
        found = [duals.of_pairs(each, each.bound) for each in rising_pairs(times) if each]
    return max(found, key=lambda witness: witness.bound)


def flat(witness, limit):
    return [int(number) for piece in witness.numbers(limit) for number in piece]


def replay(problem, proof, claim, numbers, deadline=math.inf):
    text = iter([" ".join(map(str, [*numbers, "\n"])).encode()])
    stream = Numbers(lambda _: next(text, b""), deadline)
    check_proof(problem, proof, claim, stream)
    stream.finish()


def passes(problem, proof, claim, numbers):
    with contextlib.suppress(Invalid):
        replay(problem, proof, claim, numbers)
        return True
    return False


@pytest.mark.cases(24)
@pytest.mark.parametrize("seed", range(100))
@each_proof
def test_the_bound_passes_and_no_changed_numbers_prove_more_than_the_optimum(proof, seed):
    problem, draw = small(proof, seed), random.Random(seed)
    witness, optimum = best_witness(proof, problem), oracle.optimum(problem)
    genuine = flat(witness, witness.bound)
    assert witness.bound == 0 or passes(problem, proof, witness.bound, genuine)
    assert not passes(problem, proof, witness.bound, genuine[:-1])
    for claim in (optimum + 1, 10**50, None):
        assert not passes(problem, proof, claim, genuine)
    for _ in range(40):
        forged = flat(witness, draw.choice([witness.bound, optimum + 1]))
        for place in draw.sample(range(len(forged)), draw.randrange(4)):
            old = forged[place]
            forged[place] = draw.choice([old + 1, old - 1, 2 * old, -old, old + 2**14, draw.choice(EXTREMES)])
        assert not passes(problem, proof, optimum + 1, forged)


@pytest.mark.cases(20)
@pytest.mark.parametrize("seed", range(200))
def test_the_search_of_pairs_proves_just_the_optimum_with_good_dual_values_or_with_none(seed, monkeypatch):
    monkeypatch.setattr(pairs, "_BATCH", 1 + 9 * seed)
    problem = small("pairs", seed)
    optimum = oracle.optimum(problem)
    for numbers in (flat(best_witness("pairs", problem), optimum), [1, 0] + [0] * problem.jobs):
        assert passes(problem, "pairs", optimum, numbers)
        assert not passes(problem, "pairs", optimum + 1, numbers)


def cheapest_end(times, weights, charges, length):
    def cost(end):
        free = np.zeros(times.shape[1] + 1, np.int64)
        for job, stage in itertools.product(end, range(times.shape[1])):
            free[stage + 1] = max(free[stage], free[stage + 1]) + times[job, stage]
        return weights @ (free[1:] - times[list(end)].sum(axis=0)) + charges[list(end)].sum()

    return int(min(map(cost, itertools.permutations(range(len(times)), length))))


@pytest.mark.cases(20)
@pytest.mark.parametrize("seed", range(200))
@pytest.mark.parametrize("factor", [1, 2**40])
def test_the_checker_finds_just_the_cheapest_end(factor, seed, monkeypatch):
    monkeypatch.setattr(ends, "_BATCH", 1 + seed)
    generator = np.random.default_rng(seed)
    times = np.array(samples.matrix(seed, 5, 1 + seed % 4))
    weights, charges = factor * generator.integers(0, 3, times.shape[1]), factor * generator.integers(-9, 9, 5)
    search = ends._Ends(times, weights, charges, seed % 5, Numbers(lambda _: b"", math.inf))
    cheapest = cheapest_end(times, weights, charges, seed % 5)
    search.refute(cheapest)
    with pytest.raises(Invalid, match="cheaper"):
        search.refute(cheapest + 1)


def test_ends_refuses_a_missing_case_and_a_negative_charge_between_the_ends():
    """The optimum is 10, with the long job alone. The values 10, 1, 1 have a share of 6, which that job reaches."""
    problem = Problem([[10], [1], [1]], factories=2)
    assert passes(problem, "ends", 6, [1, 1, 10, 1, 1, 1, 0, 0])
    assert not passes(problem, "ends", 6, [2, 2, 10, 1, 1, 1, 0, 0])
    assert not passes(problem, "ends", 11, [0, 0, 20, 1, 1, 1, 0, 0])


def test_a_cell_may_not_take_in_units_that_go_nowhere():
    """One job on two machines ends at 3. Two units through its first cell would make that 5."""
    problem = Problem([[2, 1]], objective="total-completion")
    assert passes(problem, "positions", 3, [1, 0, 0, 1, 1, 0])
    assert not passes(problem, "positions", 4, [1, 1, 0, 1, 1, 0])


@each_proof
def test_a_proof_fails_on_a_problem_with_more_schedules(proof):
    problem = small(proof, 7)
    numbers = flat(best_witness(proof, problem), 1)
    others = [problem.replace(shop="flow", factories=1), problem.replace(objective="max-lateness", due=[9] * 4)]
    if proof != "ends":
        others += [problem.replace(weights=[1, 0, 1, 1]), problem.replace(shop="distributed", factories=2)]
    assert passes(problem, proof, 1, numbers)
    assert not any(passes(other, proof, 1, numbers) for other in others)


@each_proof
def test_times_that_might_overflow_are_refused(proof):
    problem = small(proof, 7)
    huge = problem.replace(times=[[7 * 10**13, 1, 1, 1], *([7 * 10**13] * 4,) * 3])
    with pytest.raises(Invalid, match="too large"):
        replay(huge, proof, 1, flat(best_witness(proof, problem), 1))


def test_a_search_without_end_stops_at_the_deadline(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr("exactshop.certificates.check.numbers.time", type("Clock", (), {"monotonic": ticks.__next__}))
    with pytest.raises(OutOfTime):
        replay(exactshop.read("ta031", objective="total-completion"), "pairs", 60_000, [1, 0] + [0] * 50, deadline=80)


TIMES = samples.matrix(1, 12, 5, 99)
HALVES = [[time / 2 for time in row] for row in TIMES]


@pytest.mark.parametrize(
    ("proof", "problem"),
    [
        ("ends", Problem(HALVES, factories=3)),
        ("positions", Problem(HALVES, objective="total-flow", release=[1] + [0] * 11, weights=[1.5] * 12)),
        ("pairs", Problem(HALVES, objective="total-completion", weights=[2] * 12)),
    ],
)
def test_the_certificate_proves_the_very_bound_of_the_search(proof, problem, tmp_path):
    result = exactshop.bound(problem, method=proof, iterations=20, threads=1, certificate=tmp_path / "proof")
    assert (result.grade, result.bound_by.removesuffix("-bound")) == ("certified", proof)
    assert json.loads(gzip.decompress((tmp_path / "proof").read_bytes()).partition(b"\n")[0])["proof"] == proof
    assert exactshop.check(problem, tmp_path / "proof").lower_bound == result.lower_bound


def test_the_dual_values_stay_when_a_tree_falls_short():
    problem = Problem(TIMES, factories=3)
    witness, optimum = best_witness("ends", problem), exactshop.solve(problem, method="packing", threads=1).value
    quick, *_, last = writing.Writer(problem, scale(problem), {}, 100, lambda: 60).drafts(optimum, witness)
    assert quick.lower_bound < witness.bound <= last.lower_bound < optimum
    assert last.obstacle == writing.TOO_LARGE
