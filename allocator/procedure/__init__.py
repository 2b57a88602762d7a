"""The procedure decides who gets which path, and records the result as an `Outcome`. It words nothing.

`allocate.py` runs the steps in `steps/`, which reach the engine through `rounds.py`. The other modules are immutable
records and helpers that change nothing, so `allocator.explain` may use them too.
"""
