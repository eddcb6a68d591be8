"""The parts of the table: which instances, read as which problem, and the values that we compare them with."""

from typing import NamedTuple

import exactshop
from exactshop.instances.library import built_in, published

SHORT, LONG = 2, 120
"""The usual seconds of a search."""


class Part(NamedTuple):
    title: str
    instances: str
    problem: str
    objective: str = "makespan"
    longer: str = ""
    """The instances that get the long limit."""


PARTS = {
    "permutation": Part("Permutation", "taillard", "permutation"),
    "non-permutation": Part("Non-permutation", "taillard", "flow"),
    "no-wait": Part("No-wait", "taillard", "no-wait", longer="taillard"),
    "distributed": Part("Distributed", "distributed", "distributed", longer="ta001_2..ta030_7"),
    "completion": Part("Total completion", "taillard", "permutation", "total-completion", "ta001..ta030"),
    "job": Part("Job shop", "taillard-job", "job"),
    "blocking": Part("Blocking", "taillard", "blocking"),
    "no-idle": Part("No-idle", "taillard", "no-idle"),
    "no-wait-completion": Part("No-wait, total completion", "taillard", "no-wait", "total-completion"),
    "setups": Part("Setups", "sdst", "permutation"),
    "vrf": Part("VRF", "vrf", "permutation"),
}


class Key(NamedTuple):
    """It names one row."""

    problem: str
    objective: str
    instance: str

    def read(self) -> exactshop.Problem:
        return exactshop.read(self.instance, problem=self.problem, objective=self.objective)

    @property
    def reference(self) -> tuple[int | None, int | None]:
        """The published lower bound and best value."""
        instance = built_in.find(self.instance)
        assert instance is not None
        known = published.listed(instance, self.problem, self.objective, instance.factories or 1)
        return (None, None) if known is None else (known.lower, known.upper)


def keys_of(part: Part, selection: list[str] | None = None) -> list[Key]:
    """The part's rows, or those of them that some names and ranges select."""
    names = built_in.in_range(part.instances)
    if selection:
        chosen: set[str] = set()
        for text in selection:
            found = built_in.find(text)
            named = set([found.name] if found else built_in.in_range(text)).intersection(names)
            if not named:
                raise exactshop.InputError(f"{text!r} names none of {names[0]}..{names[-1]}")
            chosen |= named
        names = [name for name in names if name in chosen]
    return [Key(part.problem, part.objective, name) for name in names]


def usual_seconds(part: Part) -> dict[Key, float]:
    longer = set(built_in.in_range(part.longer))
    return {key: LONG if key.instance in longer else SHORT for key in keys_of(part)}
