"""Runs, their store, the references that they are measured against, and statistics."""
