"""A choice of machines as users meet it: its data, its schedules, and the analysis of those."""

import json
import pickle
import re

import pytest

import exactshop
from exactshop import InputError, Operation, Problem, Schedule, explain, graphs, solve, verify
from exactshop.bounds import machine_sets
from exactshop.certificates.check.shop import fingerprint
from exactshop.cp_models import ShopModel
from exactshop.display.bars import panels
from exactshop.instances.assigning import identical_machines
from exactshop.instances.checker import Violation, check
from exactshop.instances.scaling import scale

TIMES = [[4, 1], [4, 2], [3, 2]]
HYBRID = Problem(TIMES, parallel=[2, 1])
"""Jobs 0 and 2 share a machine and end there at 7, so the optimum is 8."""
OPTIONS = [[[(0, 3), (1, 5)], [(1, 2)]], [[(0, 4), (2, 6)], [(1, 1), (2, 1)]]]
FLEXIBLE = Problem(options=OPTIONS)
"""A job that takes its slow machine ends at 7, and one that waits for machine 0 ends later."""


def by_cp(problem, **arguments):
    return solve(problem, method="cp", parameters={"warm_up": 0}, threads=1, **arguments)


@pytest.mark.parametrize(
    ("problem", "notation", "words"),
    [
        (HYBRID, "HF||Cmax", "hybrid flow shop"),
        (Problem(TIMES).replace(parallel=2), "HF||Cmax", "hybrid flow shop"),
        (HYBRID.replace(blocking=True), "HF|block|Cmax", "hybrid flow shop with blocking"),
        (HYBRID.replace(shop="permutation"), "HF|prmu|Cmax", "permutation hybrid flow shop"),
        (HYBRID.replace(shop="no-wait"), "HF|prmu,no-wait|Cmax", "no-wait permutation hybrid flow shop"),
        (Problem(TIMES, parallel=2, factories=2), "DHF|prmu|Cmax", "distributed permutation hybrid flow shop"),
        (HYBRID.replace(shop="open"), "FO||Cmax", "flexible open shop"),
        (FLEXIBLE, "FJ||Cmax", "flexible job shop"),
        (Problem(TIMES, parallel=[1, 1]), "F||Cmax", "non-permutation flow shop"),
        (Problem(options=[[[(0, 3)], [(1, 2)]]]), "J||Cmax", "job shop"),
    ],
)
def test_the_notation_names_the_choice_only_where_there_is_one(problem, notation, words):
    assert (problem.notation, problem.description) == (notation, f"{words}, makespan")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": TIMES, "parallel": [2]}, "parallel has 1 entries, but needs 2: one for each stage"),
        ({"times": TIMES, "parallel": [2, 0]}, "parallel[1]"),
        ({"times": TIMES, "parallel": [900_000, 1]}, "more pairs of an operation and a machine than the limit"),
        ({"times": TIMES, "options": OPTIONS}, "options take the place of times and routes"),
        ({"options": []}, "options is empty"),
        ({"options": [[]]}, "options[0] is empty"),
        ({"options": [[[]]]}, "options[0][0] is empty: every operation needs at least one machine"),
        ({"options": [[[0, 3]]]}, "options[0][0][0] must be a machine and a time"),
        ({"options": [[[(0, 3), (0, 4)]]]}, "options[0][0][1] names machine 0 a second time"),
        ({"options": [[[(0, -3)]]]}, "options[0][0][0][1] is negative"),
        ({"options": [[[(0, 1), (1, 10**15)], [(0, 1)]]]}, "15 digits"),
        ({"options": OPTIONS, "machines": 2}, "machines"),
        ({"options": OPTIONS, "shop": "permutation"}, "follow no one line of machines"),
        ({"options": OPTIONS, "shop": "open"}, "so it cannot take options"),
        ({"times": [[[1], [2]]], "standard": [[1, 1]], "parallel": 2}, "so it cannot take parallel"),
    ],
)
def test_bad_data_are_named(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(**{"times": None} | arguments)


@pytest.mark.parametrize("problem", [HYBRID, FLEXIBLE, FLEXIBLE.replace(parallel=[1, 2, 1], no_wait=True)], ids=repr)
def test_json_keeps_the_problem_and_the_saved_result(problem, tmp_path):
    exactshop.write(problem, tmp_path / "shop.json")
    assert exactshop.read(tmp_path / "shop.json") == problem
    (result := by_cp(problem)).save(tmp_path / "result.json")
    assert pickle.loads(pickle.dumps(result.schedule)).to_dict() == result.schedule.to_dict()
    assert verify(tmp_path / "shop.json", tmp_path / "result.json", time_limit=0).claimed == result.value


def test_the_hash_tells_the_choices_apart():
    slower = Problem(options=[[[(0, 3), (1, 6)], [(1, 2)]], OPTIONS[1]])
    problems = [HYBRID, HYBRID.replace(parallel=[1, 2]), Problem(TIMES, shop="flow"), FLEXIBLE, slower]
    assert len(set(map(fingerprint, problems))) == len(problems)
    assert fingerprint(Problem(TIMES, parallel=1)) == fingerprint(problems[2])


def test_a_flag_makes_a_line_hybrid_and_the_result_remembers_it(file):
    path = file({"format": 1, "problem": "permutation", "times": TIMES}, "line.json")
    problem = exactshop.read(path, parallel="2, 1")
    assert problem == HYBRID.replace(name="line")
    assert verify(path, by_cp(problem).to_dict(), time_limit=0).problem == problem
    assert solve(exactshop.read("ta001", parallel=2), time_limit=0).to_dict()["published"] is None


def test_machines_are_identical_only_with_the_same_operations_times_and_rules():
    problem = Problem(options=[[[(0, 2), (1, 2), (2, 2), (3, 3)]]], parallel=[1, 2, 1, 1])
    assert identical_machines(scale(problem)) == [[0, 1, 2, 3], [4]]
    assert identical_machines(scale(problem.replace(breaks=[[], [], [[1, 2]], []]))) == [[0, 1, 2], [3], [4]]


def hybrid_schedule(*units):
    first = [Operation(job, 0, start, unit=unit) for job, start, unit in zip((0, 1, 2), (3, 0, 0), units, strict=True)]
    return Schedule([*first, (0, 1, 7), (1, 1, 5), (2, 1, 3)])


@pytest.mark.parametrize(
    ("problem", "schedule", "message"),
    [
        (HYBRID, hybrid_schedule(0, 0, 1), "job 0 on unit 0 of machine 0 starts at 3 and overlaps job 1"),
        (HYBRID, hybrid_schedule(1, 0, None), "job 2 on machine 0 has no unit"),
        (HYBRID, hybrid_schedule(2, 0, 1), "there is no unit 2 (there are 2, from 0)"),
        (FLEXIBLE, [(0, 0, 0), (0, 1, 3), (1, 2, 0)], "job 1 has 1 operations in the schedule, but 2 on its route"),
        (FLEXIBLE, [(0, 2, 0), (0, 1, 3), (1, 2, 0), (1, 2, 6)], "step 0 (counted from 0), which that machine cannot"),
        (FLEXIBLE, [(0, 1, 0, 3), (0, 1, 5), (1, 2, 0), (1, 2, 6)], "runs from 0 to 3, but takes 5"),
    ],
)
def test_the_checker_names_what_is_wrong(problem, schedule, message):
    with pytest.raises(Violation, match=re.escape(message)):
        check(problem, schedule if isinstance(schedule, Schedule) else Schedule(schedule))


def test_other_shops_ignore_what_a_user_keeps_under_unit_and_step():
    schedule = Schedule([{"job": 0, "machine": 0, "start": 0, "unit": "minutes", "step": 7}])
    assert check(Problem([[3]]), schedule).value == 3


def test_a_sequence_of_a_hybrid_line_is_dispatched_first_come_first_served():
    """Job 2 passes job 1 on the first stage, so it goes first on the second."""
    found = verify(HYBRID, sequence=[1, 2, 0], time_limit=0)
    assert found.claimed == check(HYBRID, hybrid_schedule(1, 0, 1)).value == 8
    with pytest.raises(InputError, match="a sequence does not say which machines"):
        verify(FLEXIBLE, sequence=[0, 1])


def test_a_sheet_of_starts_gives_the_units(file):
    rows = "job,machine,unit,start\n1,1,2,3\n2,1,1,0\n3,1,2,0\n1,2,,7\n2,2,,5\n3,2,,3\n"
    assert verify(HYBRID, file(rows, "starts.csv"), time_limit=0).claimed == 8


def test_the_public_model_takes_constraints_on_the_choice():
    model = ShopModel(FLEXIBLE)
    assert model.solve(threads=1).value == 7
    for job in range(2):
        model.cp.add(model.runs_on(job, 0, step=0) == 1)
    assert model.solve(threads=1).value == model.value(model.end(1, step=1)) == 8
    with pytest.raises(InputError, match="give its step"):
        model.start(0, 1)
    model = ShopModel(HYBRID)
    for job in range(3):
        model.cp.add(model.runs_on(job, 0, unit=1) == 1)
    result = model.solve(threads=1)
    assert (result.value, {each.unit for each in result.schedule.operations if each.machine == 0}) == (12, {1})


def test_the_bound_by_stage_shares_the_load_between_the_least_heads_and_tails():
    """The two machines of stage 1 open at 1 and 2, have 24 to do, and close 1 and 3 before the end: 31 / 2."""
    data = scale(Problem([[1, 8, 1], [2, 8, 3], [2, 8, 3]], parallel=[3, 2, 3]))
    assert machine_sets.machine_set_bound(data) == 16


def test_the_bound_by_loads_sees_that_a_machine_is_slow():
    """Six operations take 1 or 2. The least times shared equally give 3, but the machines end together only at 4."""
    data = scale(Problem(options=[[[(0, 1), (1, 2)]]] * 6))
    assert (machine_sets.machine_set_bound(data), machine_sets.load_bound(data)) == (3, 4)
    with pytest.raises(InputError, match="the machine bound is not valid for this FJ"):
        exactshop.bounds.machine_bound(FLEXIBLE)


def test_explain_names_the_units_and_moves_an_operation_to_another():
    problem = Problem([[3], [3]], parallel=[2], machine_names=["Oven"])
    found = explain(problem, [Operation(0, 0, 0, unit=1), Operation(1, 0, 3, unit=1)])
    assert found.improvement.description == "moving job 0 from Oven (unit 1) to Oven (unit 0)"
    assert check(problem, found.improvement.schedule).value == found.improvement.value == 3
    assert "Oven (unit 1), with 6 of the critical path" in str(found)
    document = json.loads(json.dumps(found.to_dict()))
    assert document["critical_path"] == [{"job": job, "step": 0, "machine": 0, "unit": 1} for job in (0, 1)]


def test_graphs_and_charts_have_the_chosen_machines():
    schedule = hybrid_schedule(1, 0, 1)
    graph = graphs.oriented_graph(HYBRID, schedule)
    assert [graph.nodes[job, 0]["unit"] for job in range(3)] == [1, 0, 1]
    assert graphs.blocks(graph, [(1, 0), (2, 0), (0, 0)]) == [[(1, 0)], [(2, 0), (0, 0)]]
    assert graphs.machine_sequences(HYBRID, schedule) == [[1], [2, 0], [2, 1, 0]]
    assert check(HYBRID, graphs.left_shift(HYBRID, schedule)).value == 8
    titles = [line.title for line in panels(HYBRID, schedule)[0].lines]
    assert titles == ["machine 0 (unit 0)", "machine 0 (unit 1)", "machine 1"]
    graph = graphs.oriented_graph(FLEXIBLE, Schedule([(0, 0, 0), (0, 1, 3), (1, 2, 0), (1, 2, 6)]))
    assert (graph.nodes[1, 0]["machine"], graph.nodes[1, 0]["time"]) == (2, 6)
