"""Benchmarks of `sr`. Run them with `python -m benchmarks`."""
