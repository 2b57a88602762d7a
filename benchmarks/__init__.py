"""Measures the product. Start with `python -m benchmarks --help`.

`demand` constructs trains, `inputs` writes them to files, `bench` runs the product on those, and `commands` prints the
results. `first_fit`, `plain` and `bound` are the other methods that the product is compared with.
"""
