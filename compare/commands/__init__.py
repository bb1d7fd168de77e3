"""A module for each command: its function, and `shell`, which the command line calls."""
