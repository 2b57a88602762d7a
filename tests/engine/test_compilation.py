"""A kernel comes from the cache until a file that it depends on changes."""

import importlib
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from allocator.engine.compilation import as_pointers

SOURCES = {
    "__init__": "",
    "constants": "FACTOR = 2\n",
    "unrelated": "",
    "inner": """
from allocator.engine.compilation import compiled
from .constants import FACTOR

@compiled
def scaled(number):
    return number * FACTOR
""",
    "outer": """
from allocator.engine.compilation import compiled
from kernels.inner import scaled

@compiled
def kernel(number):
    return scaled(number) + 1
""",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python itself may miss an edit within one second
    folder = tmp_path / "kernels"
    folder.mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    return folder


def run_afresh():
    """Import and call the kernel as a new process would. Return its result, and whether it came from the cache."""
    try:
        kernel = importlib.import_module("kernels.outer").kernel
        return kernel(10), bool(kernel.stats.cache_hits)
    finally:
        for name in [name for name in sys.modules if name.split(".")[0] == "kernels"]:
            del sys.modules[name]


def test_a_kernel_is_compiled_anew_only_when_a_file_that_it_depends_on_changes(package):
    assert run_afresh() == (21, False)
    assert run_afresh() == (21, True)

    (package / "unrelated.py").write_text("OTHER = 1\n")
    (package / "constants.py").touch()
    assert run_afresh() == (21, True)

    (package / "constants.py").write_text("FACTOR = 3\n")
    assert run_afresh() == (31, False)

    (package / "inner.py").write_text(SOURCES["inner"].replace("*", "+"))
    assert run_afresh() == (14, False)
    assert run_afresh() == (14, True)


class Numbers(NamedTuple):
    count: int
    values: np.ndarray


@numba.njit
def double(arrays):
    numbers = as_pointers(arrays)
    for position in range(numbers.count):
        numbers.values[position] *= 2


def test_a_pointer_changes_its_array_and_is_refused_for_one_with_gaps():
    values = np.arange(4)
    double(Numbers(3, values))
    assert values.tolist() == [0, 2, 4, 3]
    with pytest.raises(TypeError, match="no pointer"):
        double(Numbers(2, values[::2]))
