"""Measures the product. Start with `python -m benchmarks --help`."""
