"""A tag names the rule of a deduction, for `recording`. It is RULES * argument + rule."""

from exactshop.kernels.jit import helper

LINK = 0  # an edge; or, for two neighbours under setups, −1 − (previous member * members + member)
CLAUSE = 1  # its name
CROWD, MIRRORED_CROWD = 2, 3  # the member by whose order the others lack room, in direction 0 and 1
CLASH = 4  # the member that is present
CHOICE = 5  # the operation
CYCLE, SUM = 6, 7
QUEUE = 8  # its number
LEARNED = 9  # no deduction, but the clause that they lead to
RULES = 16


@helper
def tag_of(rule: int, argument: int) -> int:
    return RULES * argument + rule


@helper
def rule_of(tag: int) -> int:
    return tag & (RULES - 1)


@helper
def argument_of(tag: int) -> int:
    return tag // RULES
