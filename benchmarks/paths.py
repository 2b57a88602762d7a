"""The form in which every method gives its result, so that all can be judged alike."""

Paths = dict[str, tuple[str, int]]
"""The capacity and the shift of each request that holds the path it asked for, by its id."""
