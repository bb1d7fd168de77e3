"""Readers shared by all problems: text in any common encoding, tables, and TSPLIB."""
