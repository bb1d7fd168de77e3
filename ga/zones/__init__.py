"""Heuristics for parking zones."""
