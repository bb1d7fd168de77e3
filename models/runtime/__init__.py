"""What a solver runs on: the clock, compiled kernels and the memory guard."""
