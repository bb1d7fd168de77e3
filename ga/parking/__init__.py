"""Heuristics for delivery rounds with parking."""
