"""This module lists the combinations of values that a scenario file's `[[vary]]` asks for."""

from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.size_limits import MAX_SWEEP_POINTS
from allocator.formats.io.toml_file import read_toml, validated
from allocator.formats.scenario.layers import ScenarioFile


def combinations(path: Path) -> list[dict[str, Any]]:
    """List every combination of the values that a scenario file varies, each as values by dotted key."""
    content = read_toml(path, Findings())
    variations = validated(ScenarioFile, {"vary": content.get("vary", [])}, str(path)).vary
    if not variations:
        return []

    keys = [variation.key for variation in variations]
    for variation in variations:
        distinct_values = {repr(value) for value in variation.values}  # lists and tables cannot be hashed
        if keys.count(variation.key) > 1 or len(distinct_values) < len(variation.values):
            raise InputError(f"{path}, key vary: {variation.key!r}: expected each key and each value once.")

    value_lists = [variation.values for variation in variations]
    total = prod(len(values) for values in value_lists)
    if total > MAX_SWEEP_POINTS:
        raise InputError(f"{path}, key vary: gives {total:,} combinations, and the limit is {MAX_SWEEP_POINTS:,}.")
    return [dict(zip(keys, values, strict=True)) for values in product(*value_lists)]
