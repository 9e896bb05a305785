"""Synthetic data from seeded generators: the example, benchmarks and known-truth tests."""
