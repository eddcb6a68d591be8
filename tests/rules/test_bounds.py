"""The bounds and the proofs of infeasibility under rules."""

from itertools import combinations

import pytest

import exactshop
from exactshop import Problem, bound, check, pareto, solve, verify
from exactshop.bounds import deadlines, rules
from exactshop.bounds.catalogue import FORMULAS
from exactshop.cp_models import conflicts
from exactshop.instances.scaling import scale

import oracle
import samples


@pytest.mark.cases(180)
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("name", FORMULAS)
def test_no_quick_bound_is_above_the_optimum(name, seed):
    problem = samples.within(FORMULAS[name].scope, seed)
    data = scale(problem)
    assert data.user_value(FORMULAS[name].compute(data)) <= oracle.optimum(problem)


@pytest.mark.parametrize(
    ("formula", "arguments", "value"),
    [
        # Sorted, the times (0, 1, 1, 9) meet (0, 1, 5, 5), for 0 + 1 + 5 + 9. The optimum is 16.
        (rules.BLOCKING, {"times": [[1, 5], [1, 5], [9, 1]], "blocking": True}, 15),
        # The second machine ends at 11 and so starts at 9. The third starts 1 later, and has 10 to do.
        (rules.NO_IDLE, {"times": [[5, 1, 5], [5, 1, 5]], "no_idle": True}, 20),
        # Work of 4, and the cheaper of the two setups.
        (rules.SETUP_TOURS, {"times": [[2], [2]], "setups": [[[0, 7], [3, 0]]]}, 7),
        (rules.PRECEDENCES, {"times": [[2, 3], [4, 5]], "precedences": [[0, 1]]}, 14),
    ],
)
def test_worked_examples(formula, arguments, value):
    assert formula.compute(scale(Problem(**arguments))) == value


def only_these_deadlines(problem, jobs):
    return problem.replace(deadlines=[date if job in jobs else None for job, date in enumerate(problem.deadlines)])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("variant", samples.VARIANTS)
def test_the_jobs_that_are_blamed_do_conflict(variant, seed):
    problem = samples.ruled_problem(variant, "makespan", ["deadlines", "precedences"][: 1 + seed % 2], seed)
    if problem.deadlines and (jobs := deadlines.conflicting_jobs(scale(problem))):
        assert oracle.optimum(only_these_deadlines(problem, jobs)) is None
    else:
        assert solve(problem, method="cp", threads=1).bound_by != "deadline-bound"


@pytest.mark.parametrize(
    ("arguments", "reason", "engine"),
    [
        ({"times": [[2, 2], [3, 3]], "deadlines": [None, 5]}, "job 'b' cannot meet its deadline", "deadline-bound"),
        (
            {"times": [[3, 1], [3, 1], [1, 1]], "deadlines": [5, 5, 20]},
            "the deadlines of job 'a' and job 'b' cannot all be met",
            "deadline-bound",
        ),
        (
            {"times": [[1], [1], [1]], "deadlines": [3, 30, 3], "setups": [[[5] * 3] * 3]},
            "the deadlines of job 'a' and job 'c' cannot all be met",
            "cp",
        ),
        (
            {"times": [[1, 2], [3, 4]], "no_wait": True, "no_idle": True},
            "no schedule obeys all the rules at once",
            "cp",
        ),
    ],
)
def test_infeasibility_is_proved_and_explained(arguments, reason, engine, tmp_path):
    problem = Problem(**arguments, job_names=list("abc"[: len(arguments["times"])]), due=[0] * len(arguments["times"]))
    result = solve(problem, method="cp", certificate=tmp_path / "proof", cross_check=True)
    assert (result.status, result.reason, result.bound_by) == ("infeasible", reason, engine)
    is_covered = not problem.no_idle  # no proof takes no-wait and no-idle together
    assert (result.lower_bound, result.grade == "certified") == (None, is_covered)
    assert is_covered or "do not cover" in result.certificate.note
    assert check(problem, tmp_path / "proof").status == ("infeasible" if is_covered else "unknown")
    assert verify(problem, value=9).verdict == "impossible"
    assert pareto(problem).status == "infeasible"


def test_with_no_schedule_and_no_proof_the_status_is_unknown():
    """Only the order 1, 0 is on time. No simple order is that, and there is no time to search."""
    problem = Problem([[1], [1]], setups=[[[0, 9], [0, 0]]], deadlines=[2, 3])
    result = solve(problem, time_limit=0)
    assert (result.status, result.value, result.schedule, result.lower_bound) == ("unknown", None, None, 2)
    assert "not proved that there is none" in str(result)
    assert verify(problem, value=1, time_limit=0).verdict == "impossible"
    assert verify(problem, value=2, time_limit=0).verdict == "undecided"
    assert pareto(problem.replace(due=[1, 1]), time_limit=0).status == "unknown"
    assert solve(problem).sequence == (1, 0)


def test_a_search_on_the_shop_without_its_rules_bounds_it():
    """ta011 has the optimum 1582. The break is after that, so the relaxation's schedule is optimal too."""

    problem = exactshop.read("ta011").replace(breaks=[[[2000, 2100]]] * 10)
    result = bound(problem, time_limit=200)
    assert (result.status, result.value) == ("optimal", 1582)
    assert result.to_dict()["published"] is None


@pytest.mark.parametrize("rules", [*combinations(samples.RULES, 1)], ids="+".join)
@pytest.mark.parametrize("variant", samples.VARIANTS)
def test_certificates_and_fronts_hold_under_each_rule(variant, rules, tmp_path):
    objective = ["max-tardiness", "total-tardiness", "max-lateness"][(len(variant) + len(rules[0])) % 3]
    problem = samples.ruled_problem(variant, objective, rules, 3)
    result = solve(problem, certificate=tmp_path / "proof", threads=1)
    found = check(problem, tmp_path / "proof")
    assert found.valid
    assert result.status == "infeasible" or found.lower_bound <= result.value == float(oracle.optimum(problem))
    points = {(max(ends), oracle.value_of(problem, ends)) for ends in oracle.all_completions(problem)}
    front = [p for p in sorted(points) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    traced = pareto(problem, ["makespan", objective], threads=1)
    assert [point.values for point in traced.points] == [tuple(map(float, point)) for point in front]


@pytest.mark.parametrize(
    ("arguments", "jobs"),
    [
        # Jobs 0 and 1 are on time only if the two machines take them in different orders.
        ({"times": [[5, 5], [1, 1], [4, 1], [1, 1]], "shop": "flow", "release": [0, 2, 100, 101]}, "job 2 and job 3"),
        ({"times": [[1, 4], [1, 1], [4, 1], [1, 1]], "shop": "no-wait"}, None),
    ],
)
def test_cp_sat_blames_jobs_that_do_conflict(arguments, jobs):
    problem = Problem(**arguments, deadlines=[12, 7, 106, 103] if jobs else [5, None, 5, None])
    blamed = conflicts.conflicting_jobs(scale(problem), 60, lambda: None)
    assert oracle.optimum(only_these_deadlines(problem, blamed)) is None
    assert blamed == ([2, 3] if jobs else [0, 2])


def test_the_relaxation_keeps_to_the_cap_of_a_front():
    problem = Problem([[4, 5, 7], [1, 4, 4], [7, 1, 5], [6, 3, 1]], due=[14, 7, 16, 5], blocking=True)
    assert pareto(problem, threads=1).complete
