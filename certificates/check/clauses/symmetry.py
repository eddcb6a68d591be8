"""Three reasons why, if any schedule is below the limit, one of a special form is. No problem has two of them."""

from collections import defaultdict
from itertools import pairwise

from exactshop.certificates.check.clauses.machines import Option, merged_breaks
from exactshop.certificates.check.whole import WholeProblem
from exactshop.instances.features import EVERY_OBJECTIVE, Feature
from exactshop.instances.scope import Scope

Machine = tuple[int, int]
"""A machine of the problem, and which of its identical units."""

_FIRST_TWO_SHARE_AN_ORDER = Scope(
    requires={Feature.FLOW_LINE}, supports={Feature.WORKERS, Feature.ZERO_TIMES, *EVERY_OBJECTIVE}
)
"""Let the first machine take the second's order, without idling. A job then leaves it after the work of those that are
no later on the second machine, all of which was done before the job started there (Conway, Maxwell and Miller 1967)."""

_LAST_TWO_SHARE_AN_ORDER = Scope(
    requires={Feature.FLOW_LINE, Feature.MAKESPAN},
    supports={Feature.WORKERS, Feature.ZERO_TIMES, Feature.RELEASE_DATES},
)
"""The last machine finishes soonest if it takes the jobs in the order in which they arrive."""

REVERSIBLE = Scope(requires={Feature.OPEN_ROUTES, Feature.MAKESPAN}, supports={Feature.ZERO_TIMES})
"""A schedule that is read backwards from its end has the same makespan, and every pair in the other order. So a proof
may choose the order of one pair."""


def tied_machines(whole: WholeProblem) -> list[tuple[Machine, Machine | None]] | None:
    """The machines along the line, each with the one before it if they share an order. None if none do."""
    line = [(whole.shop.machine[operation], 0) for operation in whole.shop.routes[0]]
    tied = set()
    if len(line) > 1 and _FIRST_TWO_SHARE_AN_ORDER.holds(whole):
        tied.add(1)
    if len(line) > 1 and _LAST_TWO_SHARE_AN_ORDER.holds(whole):
        tied.add(len(line) - 1)
    if not tied:
        return None
    return [(machine, line[stage - 1] if stage in tied else None) for stage, machine in enumerate(line)]


def unused_arrangements(whole: WholeProblem, on_machine: dict[Machine, list[Option]]) -> list[list[int]]:
    """Sets of Boolean variables that need not all be true.

    Machines with the same operations, times, setups and breaks can exchange their queues. Go through their operations
    from the longest to the shortest, and rename the machines so that they come into use in their order. Then no
    operation is on a machine unless an earlier one is on the machine before it (Law and Lee 2004).
    """
    kinds: dict[str, int] = {}
    kind_of = []
    for machine, breaks in enumerate(merged_breaks(whole)):
        rules = [breaks, *(table[machine] for table in (whole.setups, whole.first_setups) if table)]
        kind_of.append(kinds.setdefault(repr(rules), len(kinds)))
    groups = defaultdict(list)
    for (machine, _), options in sorted(on_machine.items()):
        key = kind_of[machine], *((option.operation, option.time) for option in options)
        groups[key].append([option.presence for option in sorted(options, key=lambda option: -option.time)])
    return [
        [variable, *(earlier ^ 1 for earlier in lower[:rank])]
        for group in groups.values()
        for lower, upper in pairwise(group)
        for rank, variable in enumerate(upper)
    ]
