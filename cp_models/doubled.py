"""The model of a line whose doubled stage is known."""

from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from exactshop.cp_models import pieces
from exactshop.cp_models.variables import Shop


def add_doubled_line(shop: Shop) -> None:
    """A literal for each job chooses its worker at the stage. One for each pair orders them wherever they meet."""
    data, model, hint = shop.data, shop.model, shop.hint
    assert data.insertion is not None and hint.lanes is not None
    (stage,), position = data.insertion.places, shop.hinted_positions()
    pieces.add_operations(shop)
    own: list[list[cp_model.IntervalVar]] = [[], []]
    for job, operation in enumerate(data.grid[:, stage].tolist()):
        times, start = data.insertion.times[:, job, stage].tolist(), shop.starts[operation]
        shop.lanes.append(second := shop.literal(hint.lanes[job]))
        shop.ends[operation] = start + times[0] + (times[1] - times[0]) * second
        for intervals, time, present in zip(own, times, (~second, second), strict=True):
            intervals.append(model.new_optional_fixed_size_interval_var(start, time, present, ""))
    pieces.add_routes(shop)
    for index, operations in enumerate(data.grid.T.tolist()):
        alone = (model.new_fixed_size_interval_var(shop.starts[each], shop.sizes[each], "") for each in operations)
        for intervals in own if index == stage else [list(alone)]:
            model.add_no_overlap(intervals)
    shop.ranks = [shop.integer(0, data.jobs - 1, place) for place in position]
    for one, other in combinations(range(data.jobs), 2):
        shop.breathe()
        before = shop.literal(position[one] < position[other])
        together: list[list[Any]] = [[shop.lanes[one], shop.lanes[other]], [~shop.lanes[one], ~shop.lanes[other]]]
        for first, last, literal in ((one, other, before), (other, one, ~before)):
            model.add(shop.ranks[first] < shop.ranks[last]).only_enforce_if(literal)
            for index, (earlier, later) in enumerate(zip(data.grid[first], data.grid[last], strict=True)):
                for meeting in together if index == stage else [[]]:
                    model.add(shop.ends[earlier] <= shop.starts[later]).only_enforce_if([literal, *meeting])
