"""Heuristics for the order of road works."""
