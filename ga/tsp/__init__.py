"""Heuristics for the travelling salesman problem."""
