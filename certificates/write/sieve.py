"""Finds the label that dominates another, for the proof `labels`."""

from typing import Any

from numpy.typing import NDArray

from exactshop.instances.data import Integers
from exactshop.kernels import simd
from exactshop.kernels.jit import kernel
from exactshop.kernels.simd import ALL_LANES, WIDTH, below, fill, load, peek, poke


@kernel
def find_rivals(
    table: NDArray[Any], groups: Integers, order: Integers, kept: NDArray[Any], columns: Integers, rivals: Integers
) -> None:
    """Give each column of the table an earlier kept one of its group that is nowhere greater, or else itself.

    `order` lists the columns group by group. `kept` and `columns` are working space, for the numbers and the columns of
    one group's kept labels. `kept` is flat, and has the table's rows with 32 more columns.
    """
    rows = len(table)
    stride, size, group = len(kept) // rows, 0, -1
    for column in order:
        if peek(groups, column) != group:
            size, group = 0, peek(groups, column)
        rival, block = column, 0
        while block < size and rival == column:
            beaten = 0  # the kept labels that are greater in some row
            for row in range(rows):
                beaten |= below(fill(kept, table[row, column]), load(kept, row * stride + block))
            dominating = ~beaten & (ALL_LANES >> max(0, block + WIDTH - size))
            if dominating:
                rival = peek(columns, block + simd.first(dominating))
            block += WIDTH
        poke(rivals, column, rival)
        if rival == column:
            for row in range(rows):
                poke(kept, row * stride + size, table[row, column])
            poke(columns, size, column)
            size += 1
