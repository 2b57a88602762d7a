"""This module collects errors and warnings, so that one message can list them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import MAX_PROBLEMS

_MOST_ERRORS_WITH_SUGGESTIONS = 10


class Findings:
    """Findings are the errors and warnings about some input, and the files that were read for it."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.files: set[Path] = set()

    @property
    def wants_suggestions(self) -> bool:
        """Only the first few errors get a "Did you mean", since searching thousands of names for each is slow."""
        return len(self.errors) < _MOST_ERRORS_WITH_SUGGESTIONS

    def error(self, message: str) -> None:
        """Add an error. Once there are too many, raise InputError with all of them, which stops the reading."""
        if len(self.errors) == MAX_PROBLEMS:
            self.errors.append(f"Reading stopped after {MAX_PROBLEMS:,} errors.")
        if len(self.errors) > MAX_PROBLEMS:
            raise InputError(self.errors)
        self.errors.append(_sentence(message))

    def warn(self, message: str) -> None:
        """Add a warning."""
        self.warnings.append(_sentence(message))

    def raise_errors(self) -> None:
        """Raise InputError with each distinct error, if there are any."""
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Go on after a block that raises InputError, and keep its errors."""
        try:
            yield
        except InputError as failure:
            self._add_new(failure.problems)

    def take_errors(self, other: "Findings") -> None:
        """Add those errors of other findings that are not here yet."""
        self._add_new(other.errors)

    def take_all(self, other: "Findings") -> None:
        """Add the errors, warnings and files of other findings."""
        self.take_errors(other)
        self.warnings += other.warnings
        self.files |= other.files

    def _add_new(self, problems: Sequence[str]) -> None:
        for problem in problems:
            if problem not in self.errors:
                self.error(problem)


def quoted(value: object) -> str:
    """Quote a value for a message: short, and with control characters made visible."""
    text = str(value)
    if len(text) > 120:
        text = f"{text[:117]}..."
    return repr(text)


def some_of(names: Sequence[str]) -> str:
    """Quote the first three names for a message, and say how many more there are."""
    text = ", ".join(map(quoted, names[:3]))
    if len(names) > 3:
        text += f" and {len(names) - 3:,} more"
    return text


def _sentence(message: str) -> str:
    return message if message.endswith((".", "?")) else f"{message}."
