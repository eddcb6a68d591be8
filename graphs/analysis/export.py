"""Graphs as GraphML and DOT files."""

import os
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx

from exactshop.instances.arithmetic import plain
from exactshop.instances.errors import choose, printable
from exactshop.instances.io import files

FORMATS = ("graphml", "dot", "gv")

_STYLES = {
    **dict.fromkeys(("machine", "disjunctive", "blocking", "alternative"), "dashed"),
    **dict.fromkeys(("no-wait", "no-idle"), "dotted"),
}
"""How DOT draws each kind of arc that is not solid."""


def format_of(path: str | os.PathLike[str]) -> str:
    return choose(Path(path).suffix[1:], FORMATS, "ending of a graph file")


def write_graph(graph: nx.DiGraph, path: str | os.PathLike[str]) -> None:
    """Save a graph as GraphML or DOT, by the file's ending. The node (2, 0) is called `j2s0` there."""
    ending, flat = format_of(path), nx.DiGraph(**_flat(graph.graph))
    flat.add_nodes_from((_name(node), _flat(attributes)) for node, attributes in graph.nodes(data=True))
    flat.add_edges_from(
        (_name(tail), _name(head), _flat(attributes)) for tail, head, attributes in graph.edges(data=True)
    )
    files.write_text(path, _graphml(flat) if ending == "graphml" else _dot(flat))


def _name(node: Any) -> str:
    return f"j{node[0]}s{node[1]}" if isinstance(node, tuple) else str(node)


def _flat(attributes: dict[str, Any]) -> dict[str, Any]:
    def flat(value: Any) -> Any:
        if isinstance(value, tuple):
            return " ".join("inf" if each is None else str(flat(each)) for each in value)
        if isinstance(value, Fraction):
            return plain(value)
        return printable(value) if isinstance(value, str) else value

    return {key: flat(value) for key, value in attributes.items()}


def _graphml(graph: nx.DiGraph) -> str:
    writer = nx.readwrite.graphml.GraphMLWriter(graph, infer_numeric_types=True)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{writer}\n'


def _dot(graph: nx.DiGraph) -> str:
    lines = [f"digraph {_quoted(graph.name)} {{", "  rankdir=LR;"]
    for node, attributes in graph.nodes(data=True):
        if "job" in attributes:
            job, machine = attributes.get("job_name", f"job {attributes['job']}"), _machine(attributes)
            attributes = attributes | {"label": f"{job} on {machine}: {attributes['time']}", "shape": "box"}
        lines.append(f"  {_quoted(node)} [{_listed(attributes)}];")
    for tail, head, attributes in graph.edges(data=True):
        style = _STYLES.get(attributes.get("kind"), "solid")
        # To Graphviz, `weight` is a matter of layout and may not be negative.
        renamed = {"lag" if key == "weight" else key: value for key, value in attributes.items()}
        lines.append(f"  {_quoted(tail)} -> {_quoted(head)} [{_listed(renamed | {'style': style})}];")
    return "\n".join([*lines, "}", ""])


def _machine(attributes: dict[str, Any]) -> str:
    if "machines" in attributes:
        return f"one of {attributes.get('machine_names', 'machines ' + attributes['machines'])}"
    machine = attributes.get("machine_name", f"machine {attributes['machine']}")
    return f"{machine} (unit {attributes['unit']})" if "unit" in attributes else str(machine)


def _listed(attributes: dict[str, Any]) -> str:
    emphasis = {"penwidth": 3} if attributes.get("critical") else {}
    return ", ".join(f"{_quoted(key)}={_quoted(value)}" for key, value in (attributes | emphasis).items())


def _quoted(value: object) -> str:
    return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
