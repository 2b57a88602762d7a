"""Which column of a table is which."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import SequenceMatcher

from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.garbled import REMEDY, intact_parts
from allocator.formats.io.synonyms import Cells, Synonyms
from allocator.formats.io.text import word_key

_DISTINCTIVE_LETTERS = 8  # a shorter name resembles too many words, or is part of them


class Layout:
    """The columns of one kind of table, each with the other names it goes by."""

    def __init__(
        self,
        columns: Mapping[str, Iterable[str]],
        required: Iterable[str],
        numbers: Iterable[str] = (),
        minor: Iterable[str] = (),
        synonyms: Iterable[Synonyms] = (),
        hint: str = "",
    ) -> None:
        """The `hint` is a sentence that follows the message about a missing column or header."""
        self.hint = hint
        self.required = tuple(required)
        self.numbers = frozenset(numbers)  # they show the file's decimal mark
        self._columns = {word_key(other): name for name, others in columns.items() for other in others}
        self._columns |= {word_key(name): name for name in columns}
        # A header may resemble a `minor` column without being taken for a misspelling of it.
        minor = set(minor)
        self._guarded = [key for key, name in self._columns.items() if name not in minor]
        self._own_keys = {word_key(name) for name in columns}
        self._synonyms = {word_key(name): group for group in synonyms for name in group.names}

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
            if self.column(cell) or word_key(cell) in self._synonyms:
                continue
            garbled = self._garbled(cell)
            meant = garbled or self._near_miss(cell)
            if garbled and garbled not in names:
                findings.error(
                    f"{where}: the column {quoted(cell)} seems to be {garbled!r}, "
                    f"with an umlaut that a wrong encoding has destroyed. {REMEDY}"
                )
                missing = [name for name in missing if name != garbled]
            elif meant and meant not in names:
                findings.error(
                    f"{where}: the column {quoted(cell)} is not known. Did you mean {meant!r}? "
                    "If it is a column of your own, give it a less similar name"
                )
                missing = [name for name in missing if name != meant]
            elif meant:
                findings.warn(f"{where}: the column {quoted(cell)} resembles {meant!r}, but is not read")
        for name in missing:
            findings.error(f"{where}: the column {name!r} is missing. {self.hint}".strip())
        return names

    def with_synonyms(
        self, names: Sequence[str], cells_at: Callable[[int], Cells], where: str, findings: Findings
    ) -> list[str]:
        """Give the names with ours in place of each synonym that can be read. No synonym makes an error."""
        claims: dict[str, list[int]] = {}
        for at, name in enumerate(names):
            group = self._synonyms_of(name)
            if group is None or group.column in names:
                continue
            cells = list(cells_at(at))
            if not cells or group.means_something_else(cells):
                continue
            if doubt := group.doubt(cells):
                findings.warn(_not_read(where, name, group.column, doubt))
            else:
                claims.setdefault(group.column, []).append(at)
        renamed = list(names)
        for column, rivals in claims.items():
            for at in rivals:
                if len(rivals) > 1:
                    findings.warn(_not_read(where, names[at], column, "another column may mean the same"))
                else:
                    findings.warn(f"{where}: the column {quoted(names[at])} is read as {column!r}")
                    renamed[at] = column
        return renamed

    def _synonyms_of(self, header: str) -> Synonyms | None:
        """A header that only resembles a name, such as `Wochentage (Mo-So)`, counts as a vague one."""
        key = word_key(header[:100])
        if key in self._columns:
            return None
        if key in self._synonyms:
            return self._synonyms[key]
        meanings = {name: group.column for name, group in self._synonyms.items()}
        meanings |= {name: column for name, column in self._columns.items() if column in meanings.values()}
        for name, column in meanings.items():
            if len(name) >= _DISTINCTIVE_LETTERS and (name in key or SequenceMatcher(None, key, name).ratio() > 0.85):
                return Synonyms(column, (header,), is_vague=True)
        return None

    def _garbled(self, header: str) -> str | None:
        """The column that the header names if its odd signs stand for umlauts."""
        parts = intact_parts(header[:100])
        if len(parts) == 1:
            return None
        pattern = re.compile("(?:ae|oe|ue|ss)".join(map(word_key, parts)))
        return next((column for key, column in self._columns.items() if pattern.fullmatch(key)), None)

    def _near_miss(self, header: str) -> str | None:
        key = word_key(header[:100])

        def likeness(known: str) -> float:
            swapped = len(key) > 3 and sorted(key) == sorted(known) and sum(map(str.__ne__, key, known)) == 2
            return 1 if swapped else SequenceMatcher(None, key, known).ratio()

        nearest = max(self._guarded, key=likeness)
        return self._columns[nearest] if likeness(nearest) > 0.8 else None


def _not_read(where: str, header: str, column: str, cause: str) -> str:
    return f"{where}: the column {quoted(header)} is not read, since {cause}. If it means {column!r}, name it so"
