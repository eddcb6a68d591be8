"""A part of the learning search's record, put in order and in the terms of the proof `clauses`.

The search numbers its variables and members as the checker does.
"""

from typing import NamedTuple

import numpy as np

from exactshop.certificates.check.clauses import rules
from exactshop.certificates.check.clauses.knowledge import Flags, spread
from exactshop.exact.learning import network as tables
from exactshop.exact.learning import recording, tags
from exactshop.exact.learning.network import Network
from exactshop.instances.data import Integers

_Selection = Flags | slice

_LINK, _CLAUSE, _CYCLE = map(rules.RULES.index, (rules.link, rules.clause, rules.cycle))
_RULE_OF_TAG = {
    tags.LINK: rules.link,
    tags.CLAUSE: rules.clause,
    tags.CROWD: rules.overload,
    tags.MIRRORED_CROWD: rules.overload,
    tags.CLASH: rules.overload,
    tags.CHOICE: rules.choice,
    tags.CYCLE: rules.cycle,
    tags.SUM: rules.cost,
    tags.QUEUE: rules.queue,
}
_RULE_NUMBERS = np.array([rules.RULES.index(_RULE_OF_TAG[tag]) for tag in range(len(_RULE_OF_TAG))], np.int8)


class Derivations(NamedTuple):
    name: Integers
    size: Integers
    steps: Integers
    """For each derivation: its clause's name, its assumptions, of which those at the root have none, and its steps."""
    assumed: Integers
    concluded: Integers
    rule: Integers
    argument: Integers
    length: Integers
    """These four are by step."""
    items: Integers

    @property
    def is_clause(self) -> Flags:
        return self.size > 0

    def mark_premises(self, is_needed: Flags) -> None:
        """Mark the clauses that the root or a marked clause rests on. All later parts must have had their turn."""
        cites = np.flatnonzero(self.rule == _CLAUSE)
        cited = self.argument[cites]
        ends = np.searchsorted(cites, np.cumsum(self.steps)).tolist()
        rows = list(zip(self.name.tolist(), self.size.tolist(), [0, *ends], ends, strict=False))
        for name, size, begin, end in reversed(rows):
            if size == 0 or is_needed[name]:
                is_needed[cited[begin:end]] = True

    def trimmed(self, is_needed: Flags) -> "Derivations":
        is_kept = ~self.is_clause
        is_kept[self.is_clause] = is_needed[self.name[self.is_clause]]
        steps = np.repeat(is_kept, self.steps)
        return self._taken(is_kept, np.repeat(is_kept, self.size), steps, np.repeat(steps, self.length))

    def between(self, begin: int, end: int) -> "Derivations":
        def span(counts: Integers, of: slice) -> slice:
            return slice(int(counts[: of.start].sum()), int(counts[: of.stop].sum()))

        own = slice(begin, end)
        steps = span(self.steps, own)
        return self._taken(own, span(self.size, own), steps, span(self.length, steps))

    def _taken(self, own: _Selection, assumed: _Selection, steps: _Selection, items: _Selection) -> "Derivations":
        return Derivations(
            name=self.name[own],
            size=self.size[own],
            steps=self.steps[own],
            assumed=self.assumed[assumed],
            concluded=self.concluded[steps],
            rule=self.rule[steps],
            argument=self.argument[steps],
            length=self.length[steps],
            items=self.items[items],
        )

    def _edge_places(self) -> tuple[Flags, Flags]:
        """Which arguments are edges, and which items."""
        in_cycle = np.repeat(self.rule == _CYCLE, self.length)
        return (self.rule == _LINK) & (self.argument >= 0), in_cycle & (self.items >= 0)

    def edges(self) -> Integers:
        arguments, items = self._edge_places()
        return np.concatenate([self.argument[arguments], self.items[items]])

    def numbers(self, variables: int, arc_numbers: Integers, clause_numbers: Integers) -> Integers:
        """As one block. The tables give each edge and each name its number in the proof."""
        argument, items = self.argument.astype(np.int64), self.items.astype(np.int64)
        for column, is_edge in zip((argument, items), self._edge_places(), strict=True):
            column[is_edge] = arc_numbers[column[is_edge]]
        argument[self.rule == _CLAUSE] = clause_numbers[argument[self.rule == _CLAUSE]]
        value, variable = np.divmod(np.concatenate([self.assumed, self.concluded]), 2**32)
        reasons = len(rules.RULES) * argument + self.rule
        lengths = self.length[self.rule >= rules.FIRST_WITH_A_LIST]
        parts = [len(self.size)], self.size, self.steps, value * variables + variable, reasons, lengths, items
        return np.concatenate(parts, dtype=np.int64)


def from_record(steps: Integers, items: Integers) -> Derivations:
    derivation, turn, literal, tag, length = steps.T
    first_item = np.cumsum(length) - length
    argument, rule = np.divmod(tag, tags.RULES)
    order = np.lexsort((-np.arange(len(steps)), turn, derivation))
    learned, order = order[rule[order] == tags.LEARNED], order[rule[order] != tags.LEARNED]
    numbers, counts = np.unique(derivation[order], return_counts=True)
    size = np.zeros_like(numbers)
    size[np.searchsorted(numbers, steps[learned, recording.DERIVATION])] = length[learned]

    def items_of(rows: Integers) -> Integers:
        owner, place = spread(length[rows])
        return np.asarray(items[first_item[rows][owner] + place])

    return Derivations(
        name=numbers // 2,
        size=size,
        steps=counts,
        assumed=items_of(learned),
        concluded=literal[order],
        rule=_RULE_NUMBERS[rule[order]],
        argument=argument[order].astype(np.int32),
        length=length[order].astype(np.int32),
        items=items_of(order).astype(np.int32),
    )


def arcs_of(network: Network, is_used: Flags) -> Integers:
    """The arc of each of these edges. An edge between two negated variables is its arc's mirror image."""
    edges = network.edges.reshape(-1, tables.EDGE)[is_used].astype(np.int64)
    source, target = edges[:, tables.SOURCE], edges[:, tables.TARGET]
    earlier, later = np.where(source % 2 == 0, [source, target], [target, source]) // 2
    conditions = np.sort(edges[:, [tables.CONDITION, tables.ONE_PRESENCE, tables.OTHER_PRESENCE]])
    return np.column_stack([earlier, later, edges[:, tables.WEIGHT], conditions])


def chosen_order(network: Network) -> int:
    """In an open shop, the variable of the pair that is ordered at will, or else the one that is always true."""
    variables = np.arange(2 * network.nodes, len(network.root))
    return int(variables[network.root[variables] + variables % 2 > 0][-1])
