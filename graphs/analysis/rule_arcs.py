"""What each of a shop's rules adds to its graphs. The arcs of no-wait come with the routes."""

from itertools import pairwise, product
from typing import Any

import networkx as nx

from exactshop.graphs.analysis import longest
from exactshop.graphs.analysis.arcs import SOURCE, add_constraint
from exactshop.graphs.analysis.orders import Node
from exactshop.instances.arithmetic import Number, simplest
from exactshop.instances.features import SHOP_RULES, Feature
from exactshop.instances.problem import Problem


def add_to_oriented(graph: nx.DiGraph, problem: Problem, queues: list[list[Node]], routes: list[list[Node]]) -> None:
    """With these, the graph's longest paths are the earliest starts of the orders."""
    _add_attributes(graph, problem)
    onward = _onward(problem, routes)
    for queue in queues:
        if first_setup := graph.nodes[queue[0]].get("first_setup"):
            add_constraint(graph, SOURCE, queue[0], first_setup, "setup")
        for before, after in pairwise(queue):
            setup = _setup(problem, before, after)
            lag = graph.nodes[before]["time"] + setup
            add_constraint(graph, before, after, lag, "machine")
            if setup:
                graph.edges[before, after]["setup"] = setup
            if "no_idle" in graph.nodes[before]:
                add_constraint(graph, after, before, -lag, "no-idle")
            if onward.get(before, after) != after:
                add_constraint(graph, onward[before], after, setup, "blocking")
    _add_precedences(graph, [(routes[earlier][-1], routes[later][0]) for earlier, later in problem.precedences])
    if problem.breaks:
        add_break_arcs(graph, longest.from_source(graph))


def add_to_disjunctive(graph: nx.DiGraph, problem: Problem, routes: list[list[Node]]) -> None:
    """An open arc has the weight that holds if its two operations become neighbours on their machine."""
    _add_attributes(graph, problem)
    is_open = Feature.OPEN_ROUTES in problem._features
    onward = {} if is_open else _onward(problem, routes)
    choices = [(tail, head, arc) for tail, head, arc in graph.edges(data=True) if arc["kind"] == "disjunctive"]
    for before, after, arc in choices:
        if before[0] == after[0]:
            continue
        setup = _setup(problem, before, after, arc.get("machines", ()))
        if setup:
            arc.update(weight=simplest(arc["weight"] + setup), setup=setup)
        if before in onward and not graph.has_edge(onward[before], after):
            graph.add_edge(onward[before], after, weight=setup, kind="alternative")
    for earlier, later in problem.precedences:
        pairs = product(routes[earlier], routes[later]) if is_open else [(routes[earlier][-1], routes[later][0])]
        _add_precedences(graph, list(pairs))
    if problem.breaks:
        add_break_arcs(graph, longest.from_source(graph))


def add_break_arcs(graph: nx.DiGraph, starts: longest.Lengths) -> None:
    """An operation that a break holds back starts at the break's end. An arc from the source says so."""
    for node in starts.held:
        add_constraint(graph, SOURCE, node, starts.times[node], "break")


def _add_attributes(graph: nx.DiGraph, problem: Problem) -> None:
    graph.graph["rules"] = tuple(
        feature.name.lower() for feature in Feature if feature in problem._features & SHOP_RULES
    )
    for _, attributes in graph.nodes(data=True):
        if "job" in attributes:
            attributes.update(_attributes(problem, attributes["job"], attributes.get("machine")))


def _attributes(problem: Problem, job: int, machine: int | None) -> dict[str, Any]:
    """An operation whose machine is still open has no machine's rules."""
    attributes: dict[str, Any] = {}
    if problem.first_setups and machine is not None:
        attributes["first_setup"] = problem.first_setups[machine][job]
    if machine in problem.no_idle:
        attributes["no_idle"] = True
    if problem.deadlines and problem.deadlines[job] is not None:
        attributes["deadline"] = problem.deadlines[job]
    if problem.breaks and machine is not None and problem.breaks[machine]:
        attributes["breaks"] = problem.breaks[machine]
    return attributes


def _add_precedences(graph: nx.DiGraph, pairs: list[tuple[Node, Node]]) -> None:
    for last, first in pairs:
        add_constraint(graph, last, first, graph.nodes[last]["time"], "precedence")


def _onward(problem: Problem, routes: list[list[Node]]) -> dict[Node, Node]:
    """Under blocking, the operation whose start frees each operation's machine."""
    return dict(pair for route in routes for pair in pairwise(route)) if problem.blocking else {}


def _setup(problem: Problem, before: Node, after: Node, machines: tuple[int, ...] = ()) -> Number:
    """The least on any of these machines, or by default that on the machine of the route."""
    if not problem.setups:
        return 0
    job, step = before
    return min(problem.setups[machine][job][after[0]] for machine in machines or [problem.routes[job][step]])
