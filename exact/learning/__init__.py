"""A conflict-driven search on the orders of pairs, for shops whose machines have job orders of their own.

| File | Holds |
|---|---|
| `sizing` | The problems that it takes |
| `shop`, `costs` | A shop and its objective as constraints |
| `symmetry` | Clauses that keep identical machines in one order |
| `network` | Those constraints in flat arrays |
| `state` | Bounds, literals, and the trail of deductions |
| `clauses`, `propagation`, `cycles` | Deductions by clauses and by edges |
| `rows`, `resources`, `setups` | Deductions on one resource |
| `choices`, `sums` | Deductions about machine options, and from the objective |
| `analysis` | The clause that is learned from a dead end |
| `tags`, `recording` | The steps behind each clause, for a certificate |
| `search`, `solver` | The compiled loop, and what drives it from Python |

Bounds are literals, as in Bit-Monnot's (2023) Aries.
"""
