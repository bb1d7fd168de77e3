"""Heuristics that choose bus stops."""
