"""Selection, crossover and mutation on permutations, subsets and strings."""
