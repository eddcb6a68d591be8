"""The proof `clauses`: sets of bounds that cannot hold together, each with the steps that show it.

| File | Holds |
|---|---|
| `machines` | Options, setups and breaks |
| `model` | What the variables mean, and the arcs and resources that every schedule obeys |
| `goal` | The first bounds, and the cost |
| `symmetry` | The schedules that need not be looked at |
| `tables` | All that in arrays, and the clauses so far |
| `knowledge` | The bounds that hold at each step |
| `rules` | The ways in which bounds can contradict each other |
| `derivations` | Reads the proof, and applies a rule to each step |
"""
