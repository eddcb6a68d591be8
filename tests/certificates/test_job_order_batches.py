"""Trees of job orders and of packings, with batches so small that every way of splitting a tree occurs."""

import io
import math
import random

import numpy as np
import pytest

from exactshop import InputError, Problem, check, solve
from exactshop.certificates.check import levels, processes, sequences
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.write import sequences as writer
from exactshop.certificates.write.pieces import NotRefuted

import oracle
import samples


def written(matrix, factories, limit):
    matrix = np.array(matrix, np.int64)
    pieces = (
        writer.refute_packings(matrix, factories, limit) if factories > 1 else writer.refute_sequences(matrix, limit)
    )
    return [number for piece in pieces for number in piece]


def replayed(matrix, factories, limit, proof, count=1):
    numbers = Numbers(io.BytesIO(" ".join(map(str, [*proof, "\n"])).encode()).read, math.inf, count)
    if factories > 1:
        sequences.refute_packings(matrix, factories, limit, numbers)
    else:
        sequences.refute_sequences(matrix, limit, numbers)
    numbers.finish()


def passes(*arguments):
    try:
        replayed(*arguments)
    except Invalid:
        return False
    return True


@pytest.fixture
def batch_size(monkeypatch):
    def set_to(nodes):
        monkeypatch.setattr(levels, "most_nodes", lambda *_: nodes)
        monkeypatch.setattr(writer, "_FEW_NODES", 1)
        monkeypatch.setattr(levels, "_CELLS", 16)

    return set_to


def sample(seed, factories):
    """With zeros and ties, and for each type of integer. Returns the times and their optimum."""
    draw = random.Random(seed)
    jobs, stages, top = draw.choice([1, 2, 5, 6, 6]), draw.choice([1, 2, 5, 7, 7]), draw.choice([2, 9, 99])
    matrix = [[draw.randint(0, top) for _ in range(stages)] for _ in range(jobs)]
    optimum = int(oracle.optimum(Problem(matrix, factories=factories)))
    scale = draw.choice([1, 10, 30, 10**6] + ([2**50] if factories == 1 else []))
    return [[time * scale for time in row] for row in matrix], optimum * scale


@pytest.mark.cases(48)
@pytest.mark.parametrize("seed", range(200))
@pytest.mark.parametrize("factories", [1, 2, 3])
def test_the_optimum_is_proved_and_no_edit_proves_more(factories, seed, batch_size):
    (matrix, optimum), draw = sample(seed, factories), random.Random(seed)
    batch_size(draw.choice([1, 2, 3, 7, 1000]))
    proof = written(matrix, factories, optimum)
    replayed(matrix, factories, optimum, proof)
    with pytest.raises(NotRefuted):
        written(matrix, factories, optimum + 1)
    assert not passes(matrix, factories, optimum, proof[:-1])
    for limit in (optimum + 1, optimum + 2**16, optimum + 2**32, optimum + 2**64):
        assert not passes(matrix, factories, limit, proof)
    for _ in range(20):
        forged, at = proof[:], draw.randrange(len(proof))
        forged[at : at + 1] = draw.choice([[], [proof[at] + 1], [draw.randint(-1, 4)], [2, proof[at]], [2**64]])
        assert not passes(matrix, factories, optimum + 1, forged)


@pytest.mark.cases(24)
@pytest.mark.parametrize("seed", range(200))
def test_no_batch_of_any_length_proves_more_than_the_optimum(seed):
    """With one end for all nodes, the length is all that a forger has to guess."""
    draw = random.Random(seed)
    matrix = [[draw.randint(0, 9) for _ in range(4)] for _ in range(3)]
    optimum = int(oracle.optimum(Problem(matrix)))
    proofs = [[sequences.ASIDE, count, end * (2**count - 1)] for count in range(1, 17) for end in (0, 1)]
    assert sum(passes(matrix, 1, optimum, proof) for proof in proofs) == 2
    assert not any(passes(matrix, 1, optimum + 1, proof) for proof in proofs)


def test_a_line_of_more_than_32_jobs_and_other_processes(batch_size, monkeypatch):
    batch_size(50)
    monkeypatch.setattr(processes, "SECONDS_ALONE", 0)
    matrix = samples.matrix(7, 34, 7, 99)
    optimum = solve(Problem(matrix), threads=1).value
    proof = written(matrix, 1, optimum)
    assert proof.count(sequences.BATCH) > 1
    replayed(matrix, 1, optimum, proof, 2)
    assert not passes(matrix, 1, optimum + 1, proof, 2)


@pytest.mark.parametrize(
    ("proof", "limit", "reason"),
    [
        ([2], 5, "the proof ends too soon"),
        ([3, 1, 0, 0], 5, "cannot have 1 nodes"),
        ([2, 0], 5, "cannot have 0 nodes"),
        ([2, 10**9], 5, "cannot have 1000000000 nodes"),
        ([2, 1, 2], 5, "more ends than nodes"),
        ([2, 1, 2**32], 5, "no list of ends"),
        ([2, 2, 0], 5, "goes on after its end"),
        ([2, 1, 0], 8, "a batch ends too soon"),
        ([2, 3, 0], 8, "a job order below the bound"),
        ([2, 1, 0], -1, "out of range for a batch"),
        ([2, 1, 0], 2**62, "out of range for a batch"),
    ],
)
def test_a_faulty_batch_says_why(proof, limit, reason):
    """Job 0 first takes 7, and job 1 first takes 9."""
    with pytest.raises(Invalid, match=reason):
        replayed([[1, 3], [3, 3]], 1, limit, proof)


@pytest.mark.parametrize("bits", [15, 31, 62])
@pytest.mark.parametrize("divisor", [7, 13, 15, 30])
def test_times_near_the_end_of_an_integer_type_do_not_overflow(bits, divisor):
    unit = 2**bits // divisor
    matrix = [[unit, 3 * unit], [3 * unit, 3 * unit]]
    assert passes(matrix, 1, 7 * unit, [2, 1, 0]) and passes(matrix, 1, 7 * unit, [2, 1, 1])
    assert not any(passes(matrix, 1, 7 * unit + 1, [2, count, ends]) for count in (1, 2, 3) for ends in range(8))


def test_check_takes_threads_and_reports_its_progress(tmp_path, command):
    solve("ta011", certificate=tmp_path / "proof.gz", threads=1)
    shares = []
    assert check("ta011", tmp_path / "proof.gz", threads=2, progress=shares.append).status == "optimal"
    assert shares == sorted(shares) and 0 < shares[0] < shares[-1] == 1
    assert command("check", "ta011", "proof.gz", "--threads", 1).returncode == 0
    with pytest.raises(InputError, match="threads"):
        check("ta011", tmp_path / "proof.gz", threads=0)
