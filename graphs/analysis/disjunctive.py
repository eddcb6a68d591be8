"""Disjunctive graphs as networkx graphs.

Nodes are "source", "sink" and the operations, as (job, step), with `job`, `step`, `machine` and `time`. An arc's
`weight` is the least time from the start of its tail to the start of its head, and its `kind` is one of:

- "release", from the source to a job's first operation, and "end", from its last to the sink;
- "route", to the job's next operation, and "no-wait", back from it with a negative weight;
- "machine", to a later operation of the machine, and "no-idle", back from its neighbour with a negative weight;
- "blocking", from a job's next operation to the one that follows it on the machine that it leaves;
- "precedence", from a job's last operation to the first of a job that must wait for it;
- "setup" and "break", from the source to a machine's first operation and to one that a break holds back;
- "disjunctive": one of a pair of opposite arcs, of which a schedule keeps one;
- "alternative": the blocking arc that comes with a disjunctive one (Mascis and Pacciarelli 2002).

The weights of arcs between neighbours on a machine include their setup. Deadlines and breaks are attributes of nodes.
"""

from itertools import combinations, pairwise
from typing import Any

import networkx as nx

from exactshop.graphs.analysis import rule_arcs
from exactshop.graphs.analysis.arcs import SINK, SOURCE
from exactshop.graphs.analysis.orders import Node, Orders, has_rules, orders_of, require_graph
from exactshop.instances.checker import Checked
from exactshop.instances.features import Feature
from exactshop.instances.parallel import Options
from exactshop.instances.placing import Settled
from exactshop.instances.problem import Problem


def disjunctive_graph(problem: Problem) -> nx.DiGraph:
    """The graph with every choice open. It has two arcs for each pair of operations that share a machine.

    In an open shop, the operations of one job are disjunctive too. In a distributed shop a pair matters only within one
    factory. With workers, `times` holds each worker's time, and `time` the least.

    With a choice of machines, a pair matters only if both take the same one. An operation with several options has
    `machines` and their `times` in the place of `machine`, and an open arc has the `machines` that its two can share.
    """
    graph = _new_graph(problem)
    machines: dict[int, list[Node]] = {}
    routes = [[(job, step) for step in range(len(route))] for job, route in enumerate(problem.routes)]
    if problem.parallel:
        graph.graph["parallel"] = problem.parallel
    for nodes, row in zip(routes, problem._every_option, strict=True):
        for node, options in zip(nodes, row, strict=True):
            _add_operation(graph, problem, node, **_open_attributes(options))
            for machine, _ in options:
                machines.setdefault(machine, []).append(node)
        if Feature.OPEN_ROUTES in problem._features:
            for node in nodes:
                _add_route(graph, problem, [node])
            _add_arcs(graph, [arc for pair in combinations(nodes, 2) for arc in (pair, pair[::-1])], "disjunctive")
        else:
            _add_route(graph, problem, nodes)
    for nodes in machines.values():
        pairs = (pair for pair in combinations(nodes, 2) if pair[0][0] != pair[1][0])
        _add_arcs(graph, [arc for pair in pairs for arc in (pair, pair[::-1])], "disjunctive")
    if problem.options:
        _add_shared_machines(graph, problem.options)
    if has_rules(problem):
        rule_arcs.add_to_disjunctive(graph, problem, routes)
    return graph


def _open_attributes(options: tuple[tuple[int, Any], ...]) -> dict[str, Any]:
    """Those of an operation whose time may depend on its machine or on its worker."""
    machines, times = zip(*options, strict=True)
    if len(options) > 1:
        return {"time": min(times), "machines": machines, "times": times}
    if isinstance(times[0], tuple):
        return {"time": min((each for each in times[0] if each is not None), default=0), "times": times[0]}
    return {"time": times[0]}


def _add_shared_machines(graph: nx.DiGraph, options: Options) -> None:
    """An open arc weighs the least time of its tail on a machine that its head can take too."""
    for tail, head, arc in graph.edges(data=True):
        if arc["kind"] == "disjunctive":
            times = dict(options[tail[0]][tail[1]])
            shared = tuple(machine for machine, _ in options[head[0]][head[1]] if machine in times)
            arc.update(machines=shared, weight=min(times[machine] for machine in shared))


def oriented_graph(problem: Problem, schedule: Any, *, all_arcs: bool = False) -> nx.DiGraph:
    """The graph with the orders of a schedule. Its operations also have `start`, `end`, and any `factory`, `unit`
    or `worker`. Where there is a choice of machines, they have the schedule's.

    Only neighbours on a machine are joined, since the other arcs change no path's length. `all_arcs` adds them.
    """
    return graph_of(*orders_of(problem, schedule), all_arcs)


def graph_of(orders: Orders, checked: Checked, all_arcs: bool = False) -> nx.DiGraph:
    problem, graph = orders.problem, _new_graph(orders.problem)
    nodes = [(visit.job, visit.step) for visit in checked.visits]
    for node, visit in zip(nodes, checked.visits, strict=True):
        choices: dict[str, Any] = {"factory": visit.factory} if problem._preset.is_distributed else {}
        choices |= {"worker": checked.workers[visit.machine]} if problem.workers else {}
        choices |= {"leaves": visit.leaves} if problem.blocking else {}
        _add_operation(graph, problem, node, time=visit.end - visit.start, start=visit.start, end=visit.end, **choices)
    routes = [[nodes[each] for each in route] for route in orders.routes]
    queues = [[nodes[each] for each in queue] for queue in orders.queues.values()]
    for route in routes:
        if all_arcs and Feature.OPEN_ROUTES in problem._features:
            _add_arcs(graph, list(combinations(route, 2)), "route")
        _add_route(graph, problem, route)
    for queue in queues:
        for position, node in enumerate(queue):
            graph.nodes[node]["position"] = position
        arcs = combinations(queue, 2) if all_arcs else pairwise(queue)
        _add_arcs(graph, [arc for arc in arcs if not graph.has_edge(*arc)], "machine")
    if has_rules(problem):
        rule_arcs.add_to_oriented(graph, problem, queues, routes)
    if orders.settled is not None:
        restore_machines(graph, orders.settled)
    return graph


def restore_machines(graph: nx.DiGraph, settled: Settled) -> None:
    """In the graph of a settled shop, call the machines as the user's problem does."""
    for _, attributes in graph.nodes(data=True):
        if station := settled.stations.get(attributes.get("machine")):
            attributes.update((key, value) for key, value in station._asdict().items() if value is not None)
            attributes.pop("machine_name", None)
            if station.unit is not None and settled.original.machine_names:
                attributes["machine_name"] = settled.original.machine_names[station.machine]


def _new_graph(problem: Problem) -> nx.DiGraph:
    require_graph(problem)
    graph = nx.DiGraph(name=problem.name, problem=problem.shop, factories=problem.factories)
    graph.add_nodes_from([SOURCE, SINK], time=0)
    return graph


def _add_operation(graph: nx.DiGraph, problem: Problem, node: Node, **attributes: Any) -> None:
    job, step = node
    place = {} if "machines" in attributes else {"machine": problem.routes[job][step]}
    if problem.job_names:
        attributes["job_name"] = problem.job_names[job]
    if problem.machine_names and place:
        attributes["machine_name"] = problem.machine_names[place["machine"]]
    elif problem.machine_names:
        attributes["machine_names"] = tuple(problem.machine_names[each] for each in attributes["machines"])
    if problem.worker_names and "worker" in attributes:
        attributes["worker_name"] = problem.worker_names[attributes["worker"]]
    graph.add_node(node, job=job, step=step, **place, **attributes)


def _add_route(graph: nx.DiGraph, problem: Problem, chain: list[Node]) -> None:
    graph.add_edge(SOURCE, chain[0], weight=problem.release[chain[0][0]], kind="release")
    _add_arcs(graph, list(pairwise(chain)), "route")
    _add_arcs(graph, [(chain[-1], SINK)], "end")
    if Feature.NO_WAIT in problem._features:
        for before, after in pairwise(chain):
            attributes = graph.nodes[before]
            longest = max(filter(None, attributes.get("times", ())), default=attributes["time"])  # of any choice
            graph.add_edge(after, before, weight=-longest, kind="no-wait")


def _add_arcs(graph: nx.DiGraph, arcs: list[Any], kind: str) -> None:
    times = graph.nodes
    graph.add_edges_from((tail, head, {"weight": times[tail]["time"], "kind": kind}) for tail, head in arcs)
