"""Numba compiles the innermost loops, which are called kernels here, and caches them on disk."""

import ast
import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: F) -> F:
    """Make the function a kernel, which is compiled anew only if its file, or one that this imports, has changed.

    A kernel's machine code includes the constants and the kernels that it takes from other files, but Numba looks only
    at the kernel's own. It names the cache after the function, so a digest of all those files goes into that name.
    """
    try:
        function.__qualname__ += "_" + _source_digest(function)
        kernel: F = numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError):  # the sources cannot be read, or no folder for the cache can be written
        kernel = numba.njit(**_OPTIONS)(function)
    return kernel


def _source_digest(function: Callable[..., Any]) -> str:
    """Hash the function's file, and all files of its top-level package that this imports, directly or not."""
    own_file = Path(inspect.getfile(function))
    package = function.__globals__["__package__"]
    root = own_file.parents[package.count(".") + 1]
    sources: dict[Path, bytes] = {}
    waiting = [own_file]
    while waiting:
        file = waiting.pop()
        if file not in sources:
            sources[file] = file.read_bytes()
            waiting += _imported_files(sources[file], file.parent, root)
    return hashlib.sha256(b"\0".join(sources[file] for file in sorted(sources))).hexdigest()[:12]


@cache
def _imported_files(source: bytes, folder: Path, root: Path) -> list[Path]:
    """Find the files of its own top-level package that a source in this folder imports."""
    package = folder.relative_to(root).parts
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(package))
            names += [module, *(f"{module}.{alias.name}" for alias in node.names)]  # those may be modules too
    candidates = []
    for name in names:
        parts = name.split(".")
        if parts[0] == package[0]:
            stem = root.joinpath(*parts)
            candidates += [stem.with_suffix(".py"), stem / "__init__.py"]
    return [file for file in candidates if file.is_file()]


@intrinsic
def as_pointers(typing_context: Any, named_tuple: Any) -> Any:
    """Inside a kernel, return the named tuple with a bare pointer in place of each array, also in nested tuples.

    Numba counts references to every array that one kernel hands to another, which slows the local search by a third.
    A pointer is indexed like an array, but has no length and takes no negative index. The arrays must be contiguous
    and have one dimension, and the Python caller must keep them alive.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _pointer_value(context, builder, named_tuple, arguments[0])

    return _pointer_type(named_tuple)(named_tuple), generate


def _pointer_type(numba_type: Any) -> Any:
    if isinstance(numba_type, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_pointer_type(field) for field in numba_type], numba_type.instance_class)
    if isinstance(numba_type, types.Array):
        if numba_type.ndim != 1 or numba_type.layout != "C":
            raise TypeError(f"no pointer can stand for {numba_type}")
        return types.CPointer(numba_type.dtype)
    return numba_type


def _pointer_value(context: Any, builder: Any, numba_type: Any, value: Any) -> Any:
    if isinstance(numba_type, types.BaseNamedTuple):
        fields = [
            _pointer_value(context, builder, field, builder.extract_value(value, position))
            for position, field in enumerate(numba_type)
        ]
        return context.make_tuple(builder, _pointer_type(numba_type), fields)
    if isinstance(numba_type, types.Array):
        return context.make_array(numba_type)(context, builder, value).data
    return value
