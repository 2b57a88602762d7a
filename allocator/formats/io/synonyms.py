"""This module judges headers that may mean a known column, but that a stored file may use for one of its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from allocator.formats.io.findings import quoted

Cells = Iterable[tuple[int, str]]
"""These are the cells of one column that are not empty, each with the number of its row."""


@dataclass(frozen=True)
class Synonyms:
    """Synonyms are further names for a column. They count if a file lacks it, and `check` passes every cell."""

    column: str
    names: tuple[str, ...]
    check: Callable[[str], object] = str
    is_vague: bool = False  # then it is never read, and only gets a warning
    has_other_use: bool = False  # so common a one that a column without any fitting cell deserves no warning

    def doubt(self, cells: Cells) -> str | None:
        """Say why the cells are not read as the column, or give None if they can be."""
        if self.is_vague:
            return "its name does not say for certain what it holds"
        for number, text in cells:
            if fault := self._fault(text):
                return f"row {number} has {quoted(text)} ({fault})"
        return None

    def means_something_else(self, cells: Cells) -> bool:
        """Tell whether the cells show that the header has its other use."""
        return self.has_other_use and all(self._fault(text) for _, text in cells)

    def _fault(self, text: str) -> str | None:
        try:
            self.check(text)
        except ValueError as error:
            return str(error)
        return None
