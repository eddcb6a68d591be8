"""Published values of the built-in instances. They are for display: no engine may import this module."""

import functools
import tomllib
from importlib import resources
from typing import Any, NamedTuple

from exactshop.instances.library import built_in
from exactshop.instances.problem import Problem


class Published(NamedTuple):
    """The best lower bound and the best schedule's value in the named sources."""

    lower: int | None
    upper: int
    source: str


_PRESETS_WITH_RULE = {("permutation", "no_wait"): "no-wait", ("permutation", "blocking"): "blocking"}
"""A preset with one rule added is the very problem of another preset."""


@functools.cache
def _tables() -> dict[tuple[str, str, str, int], Any]:
    text = resources.files("exactshop.instances.library").joinpath("published.toml").read_text("utf-8")
    tables = tomllib.loads(text)["table"]
    return {(table["family"], table["problem"], table["objective"], table["factories"]): table for table in tables}


def published(problem: Problem) -> Published | None:
    """The published values, if the problem has the name, the rules and the very data of a built-in instance."""
    instance, shop = built_in.find(problem.name), _preset_of(problem)
    if instance is None or shop is None or any(problem.release) or problem._weighted or problem.options:
        return None
    known = listed(instance, shop, problem.objective, problem.factories)
    if known is None:
        return None
    original = built_in.arguments(instance)
    routes = original.get("routes") or [range(len(row)) for row in original["times"]]
    if problem.times != tuple(map(tuple, original["times"])) or problem.routes != tuple(map(tuple, routes)):
        return None
    if problem.setups != original.get("setups"):
        return None
    return known


def listed(instance: built_in.BuiltIn, shop: str, objective: str, factories: int) -> Published | None:
    """The published values of a built-in instance as this problem."""
    table = _tables().get((instance.family, shop, objective, factories))
    if table is None:
        return None
    *lower, upper = table["values"][instance.number - 1]
    return Published(lower[0] if lower else None, upper, table["source"])


def _preset_of(problem: Problem) -> str | None:
    """The preset that has all the problem's rules but its setups, if there is one."""
    rules = problem._rules.keys() - {"setups"}
    if not rules:
        return problem.shop
    if len(rules) == 1:
        return _PRESETS_WITH_RULE.get((problem.shop, rules.pop()))
    return None
