"""The heuristics: shared operators, then one folder for each problem."""
