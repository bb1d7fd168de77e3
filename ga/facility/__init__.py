"""Heuristics for facility location."""
