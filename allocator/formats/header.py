"""Which column of a table is which."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

from allocator.formats.findings import Findings, quoted
from allocator.formats.text import word_key


class Layout:
    """The columns of one kind of table, each with the other names it goes by."""

    def __init__(
        self,
        columns: Mapping[str, Iterable[str]],
        required: Iterable[str],
        numbers: Iterable[str] = (),
        minor: Iterable[str] = (),
    ) -> None:
        self.required = tuple(required)
        self.numbers = frozenset(numbers)  # they show the file's decimal mark
        self._columns = {word_key(other): name for name, others in columns.items() for other in others}
        self._columns |= {word_key(name): name for name in columns}
        # A header may resemble a `minor` column without being taken for a misspelling of it.
        minor = set(minor)
        self._guarded = [key for key, name in self._columns.items() if name not in minor]
        self._own_keys = {word_key(name) for name in columns}

    def column(self, header: str) -> str | None:
        return self._columns.get(word_key(header[:100]))

    def recognised(self, cells: Sequence[str]) -> tuple[int, int]:
        """How much a row looks like the header: the required columns in it, then all known ones."""
        found = {self.column(cell) for cell in cells} - {None}
        return len(found.intersection(self.required)), len(found)

    def name_columns(self, cells: Sequence[str], where: str, findings: Findings) -> list[str]:
        """The name of each column: ours if we know it, otherwise as written."""
        spelt_out = {self.column(cell) for cell in cells if word_key(cell) in self._own_keys}
        names: list[str] = []
        for cell in cells:
            column = self.column(cell)
            # Beside `id`, a column `Zugnummer` is the user's own.
            name = column if column and (word_key(cell) in self._own_keys or column not in spelt_out) else cell
            if name and name in names:
                first = quoted(cells[names.index(name)])
                findings.error(f"{where}: {first} and {quoted(cell)} are the same column. Remove or rename one")
            names.append(name)
        missing = [name for name in self.required if name not in names]
        for cell in cells:
            meant = None if self.column(cell) else self._near_miss(cell)
            if meant and meant not in names:
                findings.error(
                    f"{where}: the column {quoted(cell)} is not known. Did you mean {meant!r}? "
                    "If it is a column of your own, give it a less similar name"
                )
                missing = [name for name in missing if name != meant]
            elif meant:
                findings.warn(f"{where}: the column {quoted(cell)} resembles {meant!r}, but is not read")
        for name in missing:
            findings.error(f"{where}: the column {name!r} is missing")
        return names

    def _near_miss(self, header: str) -> str | None:
        key = word_key(header[:100])

        def likeness(known: str) -> float:
            swapped = len(key) > 3 and sorted(key) == sorted(known) and sum(map(str.__ne__, key, known)) == 2
            return 1 if swapped else SequenceMatcher(None, key, known).ratio()

        nearest = max(self._guarded, key=likeness)
        return self._columns[nearest] if likeness(nearest) > 0.8 else None
