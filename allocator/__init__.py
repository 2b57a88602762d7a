"""Allocate railway capacity by the published rules, with a reason for every result.

The names in `__all__` are the public API. Everything else in the package may change with any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from allocator.api.comparison import Comparison, compare
    from allocator.api.result import Result, allocate
    from allocator.api.scenarios import load_scenario, verify
    from allocator.domain.errors import InputError

__version__ = "1.1.0"
__all__ = ["Comparison", "InputError", "Result", "__version__", "allocate", "compare", "load_scenario", "verify"]

# Imported on first use, so that `import allocator` and `--help` do not wait for the libraries.
_MODULES = {
    "Comparison": "api.comparison",
    "compare": "api.comparison",
    "Result": "api.result",
    "allocate": "api.result",
    "load_scenario": "api.scenarios",
    "verify": "api.scenarios",
    "InputError": "domain.errors",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
