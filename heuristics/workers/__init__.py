"""Heuristics that assign workers to machines."""
