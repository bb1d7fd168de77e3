"""Heuristics for building heights."""
