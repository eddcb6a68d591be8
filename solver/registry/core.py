"""The engines that `auto` is made of, and their nearest relatives."""

import dataclasses

from exactshop.registry import papers, scopes
from exactshop.registry.engine import Engine, Parameter

BRANCH_AND_BOUND = Engine(
    "branch-and-bound",
    "exact",
    "tree search that fixes jobs at both ends, climbing from below",
    scopes.PERMUTATION_MAKESPAN,
    "Gmys, Mezmaz, Melab and Tuyttens 2020",
    "trees.branch_and_bound",
)
PACKING = Engine(
    "packing",
    "exact",
    "packs jobs into factories, with the tree search as its test",
    scopes.PACKING,
    "exactshop",
    "trees.packing",
)
CIRCUIT = Engine(
    "circuit",
    "exact",
    "the CP-SAT circuit on the arcs that the assignment relaxation leaves",
    scopes.TOURS,
    "exactshop",
    "tours.circuit",
)
SUFFIXES = Engine(
    "suffixes",
    "exact",
    "tree search from the end of the sequence, with assignment bounds and dominance",
    scopes.NO_WAIT_LATENESS,
    "exactshop; Ruiz and Allahverdi 2009",
    "trees.suffixes",
)
LABELS = Engine(
    "labels",
    "exact",
    "forward search over sets of jobs, with dominance labels",
    scopes.PERMUTATION_COMPLETION,
    "exactshop",
    "trees.labels",
)
BOTH_ENDS = Engine(
    "both-ends",
    "exact",
    "tree search that fixes each machine's order from both ends",
    scopes.MACHINE_ENDS,
    "exactshop",
    "trees.both_ends",
)
DISJUNCTIONS = Engine(
    "disjunctions",
    "exact",
    "tree search on the orders of pairs, with edge finding and shaving",
    scopes.DISJUNCTIONS,
    "Carlier and Pinson 1994; Grimes and Hebrard 2015",
    "trees.disjunctions",
)
ASSIGNMENTS = Engine(
    "assignments",
    "exact",
    "tree search on the workers, which hands each survivor to a search for fixed times",
    scopes.ASSIGNMENTS,
    "exactshop",
    "assignments.assignments",
)
TWO_JOBS = Engine(
    "two-jobs",
    "exact",
    "cuts the line into permutation pieces",
    scopes.TWO_JOBS,
    "Rossit et al. 2020",
    "two_jobs.solve",
    compiled=False,
)
CP = Engine(
    "cp",
    "exact",
    "the CP-SAT interval model, with a heuristic schedule as its hint",
    scopes.CP,
    "OR-Tools",
    "cp.cp_sat",
    compiled=False,
    parameters={
        "warm_up": Parameter(
            0.2, 0, 1, "the largest share of the time for the heuristics; with 0, only a hint is used"
        ),
        "hinted": Parameter(1, 0, 1, "with 0, CP-SAT learns only the best schedule's value"),
    },
)
ENDS = Engine(
    "ends", "bound", "prices the first and last jobs of the factories", scopes.ENDS, "exactshop", "trees.ends"
)
POSITIONS = Engine(
    "positions",
    "bound",
    "prices the positions of the jobs by paths through the schedule",
    scopes.POSITIONS,
    "exactshop, after Wilson 1989",
    "trees.positions",
)
NEH = Engine(
    "neh",
    "heuristic",
    "inserts the jobs one by one, each at its best place",
    scopes.FLOW_SHOPS,
    "Nawaz, Enscore and Ham 1983; Taillard 1990",
    "greedy.construct",
)
ITERATED_GREEDY = Engine(
    "ig",
    "heuristic",
    "iterated greedy on job orders, from NEH",
    scopes.FLOW_SHOPS,
    "Ruiz and Stützle 2007",
    "greedy.follow",
    parameters=papers.loop(4, 0.4),
)
BEAM = Engine(
    "beam",
    "heuristic",
    "ever wider beam searches on job orders",
    scopes.BEAMS,
    "Libralesso, Focke, Secardin and Jost 2022",
    "beams.beam",
)
TOUR = Engine(
    "tour",
    "heuristic",
    "patches the assignment relaxation into a tour, then exchanges stretches of it",
    scopes.TOURS,
    "Karp 1979",
    "tours.tour_search",
)
DISPATCH = Engine(
    "dispatch",
    "heuristic",
    "non-delay dispatching, with a random search over its priorities",
    scopes.MACHINE_ORDERS,
    "classic",
    "job_shop.dispatch",
)
SHIFTING_BOTTLENECK = Engine(
    "shifting-bottleneck",
    "heuristic",
    "orders the worst machine first, and then the others again",
    scopes.LONGEST_PATHS,
    "Adams, Balas and Zawack 1988",
    "job_shop.shifting_bottleneck",
)
DESCENT = Engine(
    "ns-descent",
    "heuristic",
    "swaps at the borders of critical blocks while they improve",
    scopes.LONGEST_PATHS,
    "Nowicki and Smutnicki 1996",
    "job_shop.descent",
)
BACK_JUMPS = Engine(
    "tsab",
    "heuristic",
    "tabu search on those swaps, with back jumps",
    scopes.LONGEST_PATHS,
    "Nowicki and Smutnicki 1996",
    "job_shop.back_jumps",
)
TABU = Engine(
    "tabu",
    "heuristic",
    "tabu search on the N7 neighbourhood, with path relinking",
    scopes.LONGEST_PATHS,
    "Zhang, Li, Guan and Rao 2007; Peng, Lü and Cheng 2015",
    "job_shop.tabu",
)
POOL = Engine(
    "pool",
    "heuristic",
    "iterated greedy or tabu search over a pool of assignments",
    scopes.STAFFED_SEARCH,
    "exactshop",
    "workers.pool",
)

ENGINES = [engine for engine in list(globals().values()) if isinstance(engine, Engine)]

FIRST_DISPATCH = dataclasses.replace(DISPATCH, entry="job_shop.dispatch_once")
