"""Machine orders and graphs where the machines are a choice."""

import re
from itertools import pairwise, product

import networkx as nx
import pytest

from exactshop import InputError, Problem, explain, graphs, solve, verify
from exactshop.engines import quick
from exactshop.heuristics.workers.staffing import first_workers
from exactshop.instances import decoding
from exactshop.instances.checker import Violation, check
from exactshop.instances.mentions import Mention, steps_of
from exactshop.instances.scaling import scale

import samples

NAMES = {"job_names": ["hub", "rim", "axle"], "machine_names": ["lathe", "mill"]}
HYBRID = Problem([[4, 1], [4, 2], [3, 2]], parallel=[2, 1], **NAMES)
"""With rim alone on one lathe, and axle before hub on the other, hub reaches the mill at 7 and ends at 8."""
FLEXIBLE = Problem(options=[[[(0, 3), (1, 5)], [(1, 2)]], [[(0, 4), (2, 6)], [(1, 1), (2, 1)]]])
"""With job 1 on machine 2 twice, it ends at 7."""
EITHER_WAY = Problem(options=[[[(0, 1), (1, 5)], [(0, 5), (1, 1)]]])
"""Its one job takes 2 if it goes to machine 0 first, and 10 if to machine 1."""


def dispatched(variant, seed):
    rules = [(), *((rule,) for rule in samples.RULES)][seed % (len(samples.RULES) + 1)]
    for attempt in range(seed, seed + 100):
        data = scale(problem := samples.choice_problem(variant, "makespan", rules, attempt))
        if (not data.has_workers or first_workers(data) is not None) and (found := quick.first_solution(data)):
            return problem, found, graphs.left_shift(problem, decoding.to_schedule(data, found))
    raise AssertionError("no sample has a schedule")


def timetable(problem, schedule):
    return [visit[:7] for visit in check(problem, schedule).visits]


@pytest.mark.cases(40)
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("variant", samples.CHOICE_VARIANTS)
def test_each_representation_leads_back_to_the_schedule(variant, seed):
    problem, found, schedule = dispatched(variant, seed)
    chains = check(problem, schedule).chains
    more = {"workers": None if found.workers is None else found.workers.tolist()}
    if problem.shop == "open":
        more["routes"] = [[visit.machine for visit in chain] for chain in chains]
    sequences = graphs.machine_sequences(problem, schedule)
    expected = timetable(problem, schedule)
    assert timetable(problem, graphs.from_machine_sequences(problem, sequences, **more)) == expected
    if problem.shop not in ("open", "distributed") and len(sequences) > 1:
        assert timetable(problem, explain(problem, sequences, **more).schedule) == expected
    more |= {"factories": [chain[0].factory for chain in chains], "machines": graphs.chosen_machines(problem, schedule)}
    repetitions = graphs.job_repetitions(problem, schedule)
    assert timetable(problem, graphs.from_job_repetitions(problem, repetitions, **more)) == expected


@pytest.mark.cases(40)
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("variant", samples.CHOICE_VARIANTS)
def test_a_schedule_obeys_the_open_graph_and_one_arc_of_each_pair_of_neighbours(variant, seed):
    problem, _, schedule = dispatched(variant, seed)
    graph, checked = graphs.disjunctive_graph(problem), check(problem, schedule)
    heads = graphs.heads(graph)
    assert all(heads[visit.job, visit.step] <= visit.start for visit in checked.visits)
    for queue in checked.queues:
        for one, other in pairwise(queue):
            if one.job != other.job:
                arc = graph.edges[(one.job, one.step), (other.job, other.step)]
                assert one.start + arc["weight"] <= other.start
                assert one.machine in arc.get("machines", [one.machine])


@pytest.mark.cases(12)
@pytest.mark.parametrize("seed", range(40))
def test_jobs_alone_are_read_exactly_if_one_choice_of_machines_fits_them(seed):
    problem = samples.choice_problem("job+options", "makespan", (), seed)
    problem = Problem(options=[max(problem.options, key=len)], machines=problem.machines)
    choices = list(product(*([machine for machine, _ in pairs] for pairs in problem._every_option[0])))
    for machines in product(range(problem.machines), repeat=len(choices[0])):
        fitting = [choice for choice in choices if sorted(choice) == sorted(machines)]
        mentions = [Mention(0, machine) for machine in machines]
        if len(fitting) == 1:
            assert tuple(fitting[0][step] for step in steps_of(problem, mentions)) == machines
        else:
            with pytest.raises(InputError if fitting else (InputError, Violation)):
                steps_of(problem, mentions)


def test_the_open_graph_joins_what_can_share_a_machine(tmp_path):
    graph = graphs.disjunctive_graph(FLEXIBLE.replace(machine_names=["saw", "drill", "mill"]))
    assert graph.nodes[0, 0] == {
        **{"job": 0, "step": 0, "time": 3},
        **{"machines": (0, 1), "times": (3, 5), "machine_names": ("saw", "drill")},
    }
    assert graph.edges[(0, 0), (1, 1)] == {"kind": "disjunctive", "weight": 5, "machines": (1,)}
    assert not graph.has_edge((0, 1), (1, 0))
    assert graphs.critical_path(graph) == [(0, 0), (0, 1)]
    graphs.write_graph(graph, tmp_path / "open.dot")
    assert "job 0 on one of saw drill: 3" in (tmp_path / "open.dot").read_text()
    graphs.write_graph(graph, tmp_path / "open.graphml")
    assert nx.read_graphml(tmp_path / "open.graphml").nodes["j0s0"]["machines"] == "0 1"
    assert graphs.disjunctive_graph(HYBRID).graph["parallel"] == (2, 1)


@pytest.mark.parametrize(
    ("problem", "name", "text", "value"),
    [
        (HYBRID, "orders.txt", "lathe (unit 0): rim\nlathe (unit 1): axle, hub\nmill: axle, rim, hub\n", 8),
        (HYBRID, "orders.txt", "lathe: rim\nlathe: axle hub\nmill: axle rim hub\n", 8),
        (HYBRID, "orders.txt", "lathe (unit 2): axle rim hub\nmill: axle rim hub\n", 12),
        (HYBRID, "orders.txt", "2\n3 1\n3 2 1\n", 8),
        (HYBRID, "orders.json", "[[1], [2, 0], [2, 1, 0]]", 8),
        (HYBRID, "orders.csv", "lathe (unit 1),lathe (unit 2),mill\nrim,axle,axle\n,hub,rim\n,,hub\n", 8),
        (HYBRID, "orders.csv", "machine,unit,job\nlathe,1,rim\nlathe,2,axle hub\nmill,,axle rim hub\n", 8),
        (FLEXIBLE, "orders.txt", "machine 0: 0\nmachine 1: 0\nmachine 2: 1 1\n", 7),
        (FLEXIBLE, "orders.txt", "M1: J1 J2\nM2: J1 J2\n", 8),
        (FLEXIBLE, "orders.csv", "job,operation,machine,position\n1,1,1,2\n1,2,2,1\n2,1,1,1\n2,2,3,1\n", 9),
        (EITHER_WAY, "orders.txt", "machine 0: 0/0\nmachine 1: 0/1\n", 2),
        (EITHER_WAY, "orders.txt", "M1: 1/2\nM2: 1/1\n", 10),
        (EITHER_WAY, "orders.csv", "job,step,machine\n1,2,1\n1,1,2\n", 10),
        (EITHER_WAY, "orders.json", "[[[0, 1]], [[0, 0]]]", 10),
    ],
)
def test_a_file_of_machine_orders_chooses_the_machines(problem, name, text, value, file):
    assert explain(problem, file(text, name)).value == value


@pytest.mark.parametrize("problem", [HYBRID, FLEXIBLE, EITHER_WAY, Problem([[2, 3]], [[0, 0]], parallel=2)], ids=repr)
def test_the_orders_that_a_result_prints_serve_as_a_hint(problem, file):
    result = solve(problem, method="cp", parameters={"warm_up": 0}, threads=1)
    lines = [line.strip() for line in str(result).splitlines() if line.startswith(" ") and ": " in line]
    hinted = solve(problem, hint=file("\n".join(lines), "orders.txt"), time_limit=0)
    assert (hinted.value, hinted.found_by) == (result.value, "hint")


@pytest.mark.parametrize(
    ("problem", "orders", "message"),
    [
        (FLEXIBLE, [[0], [], [0, 1, 1]], "job 0 is in the order of machine 2, which can do none of its operations"),
        (FLEXIBLE, [[0], [0], [1]], "job 1 has 1 operations in the machine orders, but 2 on its route"),
        (FLEXIBLE, [[0, 0], [], [1, 1]], "leave job 0 no machine for its step 1"),
        (FLEXIBLE, [[(0, 1)], [(0, 0)], [1, 1]], "job 0 on machine 0 is the job's step 1 (counted from 0), which"),
        (HYBRID, [[1, 0], [2, 0], [2, 1]], "leave job 'hub' no machine for its step 1"),
        (HYBRID.replace(shop="permutation"), [[1], [2, 0], [0, 1, 2]], "order"),
        (
            Problem([[1, 1], [1, 1]], [[0, 1], [1, 0]], parallel=[2, 1]),
            [[], [1, 0], [0, 1]],
            "the machine orders and the routes wait for each other: the conflict is at job",
        ),
    ],
)
def test_orders_that_no_schedule_has_are_infeasible(problem, orders, message):
    found = verify(problem, orders)
    assert found.verdict == "infeasible" and message in found.reason
    with pytest.raises(InputError, match=re.escape(message)):
        graphs.from_machine_sequences(problem, orders)


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        (HYBRID, "lathe: rim axle hub\nmill: axle rim hub", "'lathe' stands for 2 identical machines, but has one"),
        (HYBRID, "lathe: rim\nlathe: axle\nlathe: hub\nmill: axle rim hub", "has 3 orders, but its number of units"),
        (HYBRID, "lathe (unit 1): rim axle hub\nmill (unit 2): axle rim hub", "'mill' has an order for unit 2"),
        (HYBRID, "lathe (unit 1): rim\nlathe (unit 1): axle hub\nmill: axle rim hub", "one machine has two orders"),
        (EITHER_WAY, "0: 0\n1: 0", "do not say which step of job 0 is on machine 0 and which on machine 1"),
        (EITHER_WAY, "0: 0/1\n1: 0", "each mention of job 0 a step of its own"),
        (HYBRID.replace(shop="open"), "lathe: rim\nlathe: axle hub\nmill: axle rim hub", "add a column `start`"),
    ],
)
def test_orders_that_are_unclear_are_refused(problem, text, message, file):
    with pytest.raises(InputError, match=re.escape(message)):
        verify(problem, file(text, "orders.txt"))


@pytest.mark.parametrize(
    ("machines", "message"),
    [
        (None, "machines are a choice in FJ||Cmax, so give machines"),
        ([[0, 1], [0]], "machines[1] has 1 entries, but needs 2"),
        ([[0, 3], [0, 1]], "machines[0][1]"),
        ([[0, 0], [0, 1]], "job 0 on machine 0 is the job's step 1"),
    ],
)
def test_repetitions_need_machines_that_can_do_the_steps(machines, message):
    with pytest.raises(InputError, match=re.escape(message)):
        graphs.from_job_repetitions(FLEXIBLE, [0, 0, 1, 1], machines=machines)
