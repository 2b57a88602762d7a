"""This package reads and writes the product's files, and collects all faults of the input.

`scenario/loading.py` is the place to start: it says how a row of a table becomes a `Request`.
"""
