"""`bench`: many runs, saved as they finish. Begin with `bench.py`."""
