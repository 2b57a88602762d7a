"""Errors and warnings, collected so that one message can list them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import MAX_PROBLEMS


class Findings:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.files: set[Path] = set()  # all that were read

    def error(self, message: str) -> None:
        if len(self.errors) == MAX_PROBLEMS:
            self.errors.append(f"Reading stopped after {MAX_PROBLEMS:,} errors.")
        if len(self.errors) > MAX_PROBLEMS:
            raise InputError(self.errors)
        self.errors.append(_sentence(message))

    def warn(self, message: str) -> None:
        self.warnings.append(_sentence(message))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Go on after a block that fails, and keep its errors."""
        try:
            yield
        except InputError as failure:
            self._add_new(failure.problems)

    def take_errors(self, other: "Findings") -> None:
        self._add_new(other.errors)

    def take_all(self, other: "Findings") -> None:
        self.take_errors(other)
        self.warnings += other.warnings
        self.files |= other.files

    def _add_new(self, problems: Sequence[str]) -> None:
        for problem in problems:
            if problem not in self.errors:
                self.error(problem)


def quoted(value: object) -> str:
    """A value for a message: short, and with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 120 else f"{text[:117]}...")


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(map(quoted, names[:3])) + more


def _sentence(message: str) -> str:
    return message if message.endswith((".", "?")) else f"{message}."
