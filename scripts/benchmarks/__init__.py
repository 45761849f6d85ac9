"""Benchmarks on generated data. docs/performance.md has the method and the figures."""
