"""Keeps our table of bounds. docs/our-bounds.md describes the commands."""
