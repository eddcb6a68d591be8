"""No false claim may pass, and no file may crash or hang the checker."""

import contextlib
import functools
import gzip
import io
import json
import math
import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactshop
from exactshop import InputError, Problem, check, solve
from exactshop.certificates.check import orders
from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.check.relaxation import proved_bound
from exactshop.certificates.check.replay import replay
from exactshop.certificates.check.shop import fingerprint

import oracle
import samples

TREES = {
    "permutation": Problem(samples.matrix(3, 9, 7, 99)),
    "flow": Problem(samples.matrix(3, 5, 5, 99), shop="flow"),
    "no-wait": Problem(samples.matrix(3, 9, 5, 99), shop="no-wait"),
    "distributed": Problem(samples.matrix(3, 8, 4, 99), factories=2),
    "job": exactshop.generate("taillard-job", 6, 6, seed=5),
    "workers": exactshop.generate("workers", 4, 4, seed=4000),
    "permutation with workers": exactshop.generate("workers", 5, 4, seed=4000).replace(shop="permutation"),
}
each_tree = pytest.mark.parametrize("problem", TREES.values(), ids=TREES)


@functools.cache
def genuine(problem):
    """The header and the numbers."""
    with tempfile.TemporaryDirectory() as folder:
        solve(problem, certificate=Path(folder, "proof"), threads=1)
        header, _, numbers = gzip.decompress(Path(folder, "proof").read_bytes()).partition(b"\n")
    return json.loads(header), [int(word) for word in numbers.split()]


def packed(header, numbers):
    return gzip.compress(f"{json.dumps(header)}\n{' '.join(map(str, numbers))}\n".encode(), 1)


def passes(problem, content):
    try:
        return bool(replay(problem, io.BytesIO(content), math.inf))
    except Invalid:
        return False


@each_tree
def test_a_higher_claim_fails_in_the_header_and_in_the_proof(problem):
    header, numbers = genuine(problem)
    assert len(numbers) > 20 and passes(problem, packed(header, numbers))
    higher = header | {"lower_bound": header["lower_bound"] + 1}
    assert not passes(problem, packed(higher, numbers))
    assert not passes(problem, packed(higher, [numbers[0] + 1, *numbers[1:]]))
    assert not passes(problem, packed(header | {"lower_bound": None}, numbers))
    assert not passes(problem, packed(header | {"value": header["value"] - 1}, numbers))
    assert not passes(problem, packed(header | {"schedule": None}, numbers))


@each_tree
def test_a_proof_with_a_part_missing_or_added_fails(problem):
    header, numbers = genuine(problem)
    for length in range(0, len(numbers), 1 + len(numbers) // 50):
        assert not passes(problem, packed(header, numbers[:length]))
    assert not passes(problem, packed(header, [*numbers, 0]))
    content = packed(header, numbers)
    for length in [*range(0, len(content), 37), *range(len(content) - 9, len(content))]:
        assert not passes(problem, content[:length])


@each_tree
def test_no_edit_of_a_proof_shows_more_than_the_optimum(problem):
    """Drops, repeats and changes numbers, under a claim that is one too high."""
    (header, numbers), draw = genuine(problem), random.Random(0)
    for _ in range(300):
        forged = numbers[1:]
        for _ in range(draw.randint(1, 3)):
            at, length = draw.randrange(len(forged) + 1), draw.choice([1, 1, 3, 3, 6, 30])
            changed = [number + draw.choice([-1, 1, 2, 50, -(10**9), 10**20]) for number in forged[at : at + 1]]
            forged[at : at + length] = draw.choice(
                [[], forged[at : at + length] * 2, changed + forged[at + 1 : at + length]]
            )
        assert not passes(
            problem, packed(header | {"lower_bound": header["lower_bound"] + 1}, [numbers[0] + 1, *forged])
        )


@each_tree
def test_a_proof_does_not_carry_over_to_shorter_times_even_with_a_new_hash(problem):
    header, numbers = genuine(problem)
    caught = 0
    for job in range(problem.jobs):
        times = [list(row) for row in problem.times]
        times[job][1] = (0,) * problem.workers or 0
        easier = problem.replace(times=times)
        assert not passes(easier, packed(header, numbers))
        if solve(easier).value < header["lower_bound"]:
            caught += 1
            forged = header | {"sha256": fingerprint(easier), "schedule": None, "value": None}
            assert not passes(easier, packed(forged, numbers))
    assert caught


@pytest.mark.parametrize(
    ("proved", "asked"),
    [
        ("permutation", "flow"),
        ("permutation", "job"),
        ("permutation", "open"),
        ("no-wait", "permutation"),
        ("flow", "open"),
    ],
)
def test_a_proof_does_not_carry_over_to_a_freer_shop(proved, asked):
    problem = Problem(samples.TABLE_7_1, shop=proved)
    (header, numbers), freer = genuine(problem), problem.replace(shop=asked)
    assert solve(freer).value < header["lower_bound"]
    assert not passes(freer, packed(header, numbers))
    renamed = {"problem": asked, "notation": freer.notation, "sha256": fingerprint(freer)}
    assert not passes(freer, packed(header | renamed, numbers))


RANDOM_PROOF_SEEDS = range(6)


def bounds_of_random_proofs(problem, optimum, seed):
    """Short ones, of small numbers, often are valid. The limit is just above the optimum of its part."""
    draw = random.Random(seed)
    for _ in range(150):
        words = [draw.choice([0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8, -1, draw.randint(0, 60)]) for _ in range(60)]
        words[0] = (
            draw.randint(0, 3) if draw.random() < 0.3 else int(optimum * draw.choice([1, 4])) + draw.randint(-3, 3)
        )
        proof = io.BytesIO(" ".join(map(str, words)).encode() + b"\n")
        with contextlib.suppress(Invalid):
            yield proved_bound(problem, Numbers(proof.read, math.inf))


@pytest.mark.parametrize("seed", RANDOM_PROOF_SEEDS)
@samples.every_kind
def test_random_proofs_never_show_more_than_the_optimum(variant, objective, seed):
    problem = samples.feasible_problem(variant, objective, seed)
    optimum = oracle.optimum(problem)
    assert [bound for bound in bounds_of_random_proofs(problem, optimum, seed) if bound > optimum] == []


@pytest.mark.parametrize("variant", samples.VARIANTS)
@pytest.mark.parametrize("objective", [each for each in samples.OBJECTIVES if each != "makespan-lateness"])
def test_some_of_those_random_proofs_are_valid(variant, objective):
    def has_valid_proof(seed):
        problem = samples.feasible_problem(variant, objective, seed)
        return any(True for _ in bounds_of_random_proofs(problem, oracle.optimum(problem), seed))

    assert any(map(has_valid_proof, RANDOM_PROOF_SEEDS))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["operations", "job", "start"]), inner),
)


@given(
    st.sampled_from(
        ["kind", "format", "problem", "objective", "alpha", "factories", "value", "lower_bound", "schedule"]
    ),
    JSON,
)
def test_any_header_gets_a_verdict(tmp_path_factory, key, value):
    (header, numbers), folder = genuine(TREES["permutation"]), tmp_path_factory.getbasetemp()
    exactshop.write(TREES["permutation"], folder / "shop.json")
    (folder / "proof").write_bytes(packed(header | {key: value}, numbers))
    try:
        found = check(folder / "shop.json", folder / "proof")
    except InputError as error:
        assert key == "format" and "upgrade" in str(error)
    else:
        assert not found.valid or found.lower_bound <= header["lower_bound"]
        assert json.dumps(found.to_dict()) and str(found)


@given(st.binary(), st.integers(0, 10**4), st.booleans())
def test_any_bytes_get_a_verdict(noise, at, inside):
    header, numbers = genuine(problem := TREES["job"])
    content = packed(header | {"lower_bound": header["lower_bound"] + 1}, numbers)
    content = gzip.decompress(content) if inside else content
    content = content[:at] + noise + content[at + 1 :]
    assert not passes(problem, gzip.compress(content) if inside else content)


@pytest.mark.parametrize(
    ("endless", "reason"),
    [(b" ", "without a number"), (b"7", "too long"), (b"2 0 0 ", "no progress"), (b"0 0 7 ", "too deep")],
)
def test_an_endless_file_is_cut_short(endless, reason, monkeypatch):
    monkeypatch.setattr(orders, "most_waiting", lambda *sizes: 1000)
    start = iter([b"9999 6 "])
    numbers = Numbers(lambda size: next(start, endless * (size // len(endless))), math.inf)
    with pytest.raises(Invalid, match=reason):
        proved_bound(Problem([[1] * 7] * 2, shop="flow"), numbers)
