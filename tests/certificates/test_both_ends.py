"""The proof for non-permutation flow lines, against enumeration and against forgeries."""

import gzip
import io
import math
import random

import numpy as np
import pytest

import exactshop
from exactshop import Problem
from exactshop.certificates.check import both_ends
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.check.replay import check_proof
from exactshop.certificates.write.both_ends import PROVER
from exactshop.certificates.write.pieces import NotRefuted
from exactshop.instances.scaling import scale

import oracle
import samples

LINE = Problem(samples.matrix(3, 7, 5, 99), shop="flow")


def proof_of(problem, claim):
    data = scale(problem)
    return [int(number) for piece in PROVER.refute(data, int(claim / data.value_unit)) for number in piece]


def read(proof):
    return Numbers(io.BytesIO(" ".join(map(str, proof)).encode() + b"\n").read, math.inf)


def passes(problem, claim, proof):
    try:
        check_proof(problem, both_ends.NAME, claim, numbers := read(proof))
        numbers.finish()
    except Invalid:
        return False
    return True


def forgeries(proof, draw, count):
    for _ in range(count):
        forged = proof[:]
        for _ in range(draw.randint(1, 3)):
            at, length = draw.randrange(len(forged) + 1), draw.choice([1, 1, 2, 3])
            other = [draw.choice([0, 0, 1, 2, 3, 5, -1, 10**20]) for _ in range(length)]
            forged[at : at + length] = draw.choice([[], forged[at : at + length] * 2, other])
        yield forged


@pytest.fixture(scope="module")
def genuine():
    optimum = exactshop.solve(LINE, method="both-ends", threads=1).value
    return optimum, proof_of(LINE, optimum)


@pytest.mark.cases(48)
@pytest.mark.parametrize("seed", range(240))
@pytest.mark.parametrize("objective", ["makespan", "max-lateness", "max-tardiness"])
def test_the_optimum_is_certified_and_nothing_higher(objective, seed):
    jobs, machines = [(1, 3), (2, 6), (3, 1), (3, 2), (3, 3), (3, 4), (2, 4), (4, 2)][seed % 8]
    release, due = zip(*samples.matrix(seed, jobs, 2, 15), strict=True)
    times = samples.matrix(seed, jobs, machines)
    problem = Problem(times, shop="flow", objective=objective, due=due, release=release if seed % 3 == 0 else None)
    optimum = oracle.optimum(problem)
    higher = optimum + scale(problem).value_unit
    with pytest.raises(NotRefuted):
        proof_of(problem, higher)
    if objective == "max-tardiness" and optimum == 0:
        return  # the lateness may be less, and a witness proves 0
    proof = proof_of(problem, optimum)
    assert passes(problem, optimum, proof)
    assert not any(passes(problem, higher, each) for each in [proof, *forgeries(proof, random.Random(seed), 10)])


@pytest.mark.parametrize("seed", range(400))
def test_no_bound_of_a_node_is_above_a_schedule_in_it(seed):
    draw = random.Random(seed)
    jobs, stages = draw.randint(2, 6), draw.randint(1, 4)
    times = np.array(samples.matrix(seed, stages, jobs))
    release, extra = np.array(samples.matrix(seed + 1, 2, jobs))
    orders = [draw.sample(range(jobs), jobs) for _ in range(stages)]
    starts, ready = np.zeros_like(times), release.copy()
    ranks = np.zeros((stages, 1, jobs), np.int64)
    for stage, order in enumerate(orders):
        front = draw.randint(0, jobs)
        back = draw.randint(front, jobs)
        clock = 0
        for place, job in enumerate(order):
            starts[stage, job] = max(clock, ready[job])
            clock = ready[job] = starts[stage, job] + times[stage, job]
            ranks[stage, 0, job] = place - jobs if place < front else place + 1 if place >= back else 0
    length, groups = (ready + extra).max(), list(range(stages))

    heads = both_ends._heads(times, groups, ranks, release, read([]))
    tails = both_ends._heads(times[::-1], groups[::-1], -ranks, extra, read([]))[::-1]
    assert (heads[:, 0] <= starts).all() and (starts + times + tails[:, 0] <= length).all()
    for stage, order in enumerate(orders):
        is_free = ranks[stage] == 0
        free = [job for job in order if is_free[0, job]]
        if len(free) >= 2:
            assert both_ends._if_next(times[stage], heads[stage], tails[stage], is_free)[0, free[0]] <= length
            assert both_ends._if_next(times[stage], tails[stage], heads[stage], is_free)[0, free[-1]] <= length


def test_a_proof_passes_in_batches_of_any_size(genuine, monkeypatch):
    optimum, proof = genuine
    assert len(proof) > 30 and passes(LINE, optimum, proof)
    monkeypatch.setattr(both_ends, "_BATCH", 100)
    assert passes(LINE, optimum, proof) and not passes(LINE, optimum + 1, proof)


def test_no_other_claim_and_no_edit_shows_more(genuine):
    optimum, proof = genuine
    assert not any(passes(LINE, claim, proof) for claim in (optimum + 1, 10**40, None))
    assert not any(passes(LINE, optimum + 1, forged) for forged in forgeries(proof, random.Random(0), 200))
    assert not any(passes(LINE, optimum, proof[:length]) for length in range(len(proof)))


def test_a_child_may_not_be_dropped():
    """Two equal jobs take 3 on two machines, whichever is first."""
    problem = Problem([[1, 1], [1, 1]], shop="flow")
    for tree in ([0, 0], [0, 1, 0, 0, 0], [0, 2, 0, 1, 0, 0, 0, 0], [0, 2, 0, 0, 0, 0, 0, 0], [0, 1, 0, 0, 1, 0, 0, 0]):
        assert not passes(problem, 4, [1, 1, *tree])
    assert passes(problem, 3, [1, 1, 0, 0])


@pytest.mark.parametrize(
    ("dates", "shared", "optimum"),
    [
        ({"release": [0, 5]}, [1, 0], 12),
        ({"due": [12, 7], "objective": "max-lateness"}, [0, 1], 0),
    ],
)
def test_dates_keep_two_stages_from_sharing_an_order(dates, shared, optimum):
    problem = Problem([[5, 5], [1, 1]], shop="flow", **dates)
    with pytest.raises(Invalid, match="their own orders"):
        check_proof(problem, both_ends.NAME, optimum, read([*shared, 0, 0]))


@pytest.mark.parametrize("freer", [{"shop": "open"}, {"parallel": [2] * 5}, {"shop": "distributed", "factories": 2}])
def test_a_proof_does_not_carry_over_to_a_freer_shop(genuine, freer):
    optimum, proof = genuine
    with pytest.raises(Invalid, match="does not hold"):
        check_proof(LINE.replace(**freer), both_ends.NAME, optimum, read(proof))


def test_a_file_cannot_exhaust_the_checker(monkeypatch):
    monkeypatch.setattr(both_ends, "MAX_WAITING", 10)
    with pytest.raises(Invalid, match="too deep"):
        check_proof(LINE, both_ends.NAME, 1, read([0, 0, 0, 7, *range(7), 2, 7, *range(7)]))
    monkeypatch.setattr(both_ends, "MAX_SPAN", 100)
    with pytest.raises(Invalid, match="too long"):
        check_proof(LINE, both_ends.NAME, 1, read([0, 0, 0, 0]))


def test_a_long_line_gets_this_proof(tmp_path):
    problem = exactshop.read("ta032").replace(shop="flow")
    result = exactshop.solve(problem, method="both-ends", threads=1, certificate=tmp_path / "proof")
    assert result.grade == "certified"
    assert b'"proof": "both-ends"' in gzip.decompress((tmp_path / "proof").read_bytes())
    assert exactshop.check(problem, tmp_path / "proof").lower_bound == result.value
