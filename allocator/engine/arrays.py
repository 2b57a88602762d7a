"""These helpers for NumPy arrays know nothing of paths."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_DENSE_EDGES_PER_NODE = 16


class Grouping(NamedTuple):
    """A grouping lists positions by their key: those of key k are `order[starts[k] : starts[k + 1]]`."""

    order: Ints
    starts: Ints


def table(rows: Iterable[Sequence[int]], width: int) -> Ints:
    """Return the rows as an array, which has this width even if there are none."""
    return np.array(list(rows), dtype=np.int64).reshape(-1, width)


def mask_of(size: int, positions: Ints | Sequence[int]) -> Mask:
    """Return a mask of this size that is true at the positions."""
    mask = np.zeros(size, dtype=bool)
    mask[np.asarray(positions, dtype=np.int64)] = True
    return mask


def positions_among_kept(kept: Mask) -> Ints:
    """Return the position that each kept element has once the others are gone."""
    return np.cumsum(kept) - 1


def grouped(keys: Ints, count: int) -> Grouping:
    """Group the positions of the keys, which lie between 0 and `count` - 1."""
    # NumPy sorts narrow integers in linear time.
    order = np.argsort(keys.astype(np.min_scalar_type(count)), kind="stable")
    sizes = np.bincount(keys, minlength=count)
    return Grouping(order, starts=np.append(0, np.cumsum(sizes)))


def positions_by_key(keys: Ints, count: int) -> list[Ints]:
    """Return the positions of each key from 0 to `count` - 1."""
    order, starts = grouped(keys, count)
    return [order[start:end] for start, end in pairwise(starts.tolist())]


def rows_of(rows: Ints, chosen: Ints | Mask) -> Ints:
    """Return `rows[chosen]`, several times as fast as indexing does."""
    if chosen.dtype == bool:
        return rows.compress(chosen, axis=0)
    return rows.take(chosen, axis=0)


def coverage(size: int, first: Ints, last: Ints) -> Ints:
    """Count, for each position below `size`, the inclusive ranges that hold it."""
    # On short arrays np.clip takes much longer than its two halves.
    starts = np.bincount(np.minimum(np.maximum(first, 0), size), minlength=size + 1)
    ends = np.bincount(np.minimum(np.maximum(last + 1, 0), size), minlength=size + 1)
    return np.cumsum(starts - ends)[:size]


def component_labels(size: int, a: Ints, b: Ints) -> Ints:
    """Label each node of a graph with the lowest node of its connected component. The edges join `a` to `b`."""
    labels = np.arange(size)
    if len(a) > _DENSE_EDGES_PER_NODE * size:
        # A sample joins most nodes of a dense graph, and then few of the other edges are left to look at.
        labels = component_labels(size, a[::_DENSE_EDGES_PER_NODE], b[::_DENSE_EDGES_PER_NODE])
    while True:
        a, b = labels.take(a), labels.take(b)
        apart = a != b
        if not apart.any():
            return labels
        a, b = a[apart], b[apart]
        # This is union-find for all edges at once: hook each root to a lower one, then compress the trees.
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while (labels[labels] != labels).any():
            labels = labels[labels]


def overlap_labels(size: int, sets: Iterable[Ints | list[int]]) -> Ints:
    """Label each node with the lowest node to which a chain of overlapping sets joins it."""
    edges = table(((members[0], node) for members in sets for node in members), 2)
    return component_labels(size, *edges.T)
