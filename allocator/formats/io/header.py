"""This module tells from a table's header which column is which."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.garbled import REMEDY, intact_parts
from allocator.formats.io.synonyms import Cells, Synonyms
from allocator.formats.io.text import word_key

_DISTINCTIVE_LETTERS = 8  # a shorter name resembles too many words, or is part of them
_LONGEST_HEADER = 100  # the rest is ignored, since comparing long texts is slow


class Recognised(NamedTuple):
    """These counts of columns say how much a row looks like the header. The greater pair is the likelier header."""

    required: int
    known: int


class Layout:
    """A layout lists the columns of one kind of table, each with the other names that it goes by.

    The columns in `numbers` show the file's decimal mark. A header may resemble a `minor` column without being taken
    for a misspelling of it. The `hint` is a sentence that follows the message about a missing column or header.
    """

    def __init__(
        self,
        columns: Mapping[str, Iterable[str]],
        required: Iterable[str],
        numbers: Iterable[str] = (),
        minor: Iterable[str] = (),
        synonyms: Iterable[Synonyms] = (),
        hint: str = "",
    ) -> None:
        self.hint = hint
        self.required = tuple(required)
        self.numbers = frozenset(numbers)
        self._column_by_key = {word_key(other): name for name, others in columns.items() for other in others}
        self._column_by_key |= {word_key(name): name for name in columns}
        self._main_keys = {word_key(name) for name in columns}
        minor = set(minor)
        self._keys_prone_to_misspelling = [key for key, name in self._column_by_key.items() if name not in minor]
        self._synonyms_by_key = {word_key(name): group for group in synonyms for name in group.names}

    def column(self, header: str) -> str | None:
        """Give the column that a header names, or None if it names none."""
        return self._column_by_key.get(word_key(header[:_LONGEST_HEADER]))

    def recognised(self, cells: Sequence[str]) -> Recognised:
        """Count the required columns, and all known ones, that the cells of a row name."""
        found = {self.column(cell) for cell in cells} - {None}
        return Recognised(required=len(found.intersection(self.required)), known=len(found))

    def name_columns(self, headers: Sequence[str], where: str, findings: Findings) -> list[str]:
        """Give the layout's name for each header that it knows, and any other as written. Report what is amiss."""
        names = self._names(headers, where, findings)
        misspelt = set()
        for header in headers:
            is_known = self.column(header) or word_key(header) in self._synonyms_by_key
            if not is_known and (meant := self._report_misspelling(header, names, where, findings)):
                misspelt.add(meant)
        for name in self.required:
            if name not in names and name not in misspelt:
                findings.error(f"{where}: the column {name!r} is missing. {self.hint}".strip())
        return names

    def _names(self, headers: Sequence[str], where: str, findings: Findings) -> list[str]:
        under_main_name = {self.column(header) for header in headers if word_key(header) in self._main_keys}
        names: list[str] = []
        for header in headers:
            name = self.column(header) or header
            if name in under_main_name and word_key(header) not in self._main_keys:
                name = header  # beside `id`, a column `Zugnummer` is the user's own
            if name and name in names:
                first = quoted(headers[names.index(name)])
                findings.error(f"{where}: {first} and {quoted(header)} are the same column. Remove or rename one")
            names.append(name)
        return names

    def _report_misspelling(self, header: str, names: list[str], where: str, findings: Findings) -> str | None:
        """Report an unknown header that resembles a column. Give that column if the table lacks it."""
        garbled = self._garbled(header)
        meant = garbled or self._near_miss(header)
        if not meant:
            return None
        if meant in names:
            findings.warn(f"{where}: the column {quoted(header)} resembles {meant!r}, but is not read")
            return None
        if garbled:
            findings.error(
                f"{where}: the column {quoted(header)} seems to be {garbled!r}, "
                f"with an umlaut that a wrong encoding has destroyed. {REMEDY}"
            )
        else:
            findings.error(
                f"{where}: the column {quoted(header)} is not known. Did you mean {meant!r}? "
                "If it is a column of your own, give it a less similar name"
            )
        return meant

    def with_synonyms(
        self, names: Sequence[str], cells_at: Callable[[int], Cells], where: str, findings: Findings
    ) -> list[str]:
        """Give the names with the layout's in place of each synonym that can be read. No synonym makes an error."""
        positions_by_column: dict[str, list[int]] = {}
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
                positions_by_column.setdefault(group.column, []).append(at)

        renamed = list(names)
        for column, positions in positions_by_column.items():
            for at in positions:
                if len(positions) > 1:
                    findings.warn(_not_read(where, names[at], column, "another column may mean the same"))
                else:
                    findings.warn(f"{where}: the column {quoted(names[at])} is read as {column!r}")
                    renamed[at] = column
        return renamed

    def _synonyms_of(self, header: str) -> Synonyms | None:
        """A header that only resembles a name, such as `Wochentage (Mo-So)`, counts as a vague synonym."""
        key = word_key(header[:_LONGEST_HEADER])
        if key in self._column_by_key:
            return None
        if key in self._synonyms_by_key:
            return self._synonyms_by_key[key]
        meanings = {known: group.column for known, group in self._synonyms_by_key.items()}
        columns_with_synonyms = set(meanings.values())
        meanings |= {known: column for known, column in self._column_by_key.items() if column in columns_with_synonyms}
        for known, column in meanings.items():
            if len(known) < _DISTINCTIVE_LETTERS:
                continue
            if known in key or SequenceMatcher(None, key, known).ratio() > 0.85:
                return Synonyms(column, (header,), is_vague=True)
        return None

    def _garbled(self, header: str) -> str | None:
        """Give the column that the header names if its odd signs stand for umlauts."""
        parts = intact_parts(header[:_LONGEST_HEADER])
        if len(parts) == 1:
            return None
        pattern = re.compile("(?:ae|oe|ue|ss)".join(map(word_key, parts)))
        for key, column in self._column_by_key.items():
            if pattern.fullmatch(key):
                return column
        return None

    def _near_miss(self, header: str) -> str | None:
        key = word_key(header[:_LONGEST_HEADER])
        nearest = max(self._keys_prone_to_misspelling, key=lambda known: _likeness(key, known))
        if _likeness(key, nearest) > 0.8:
            return self._column_by_key[nearest]
        return None


def _likeness(key: str, known: str) -> float:
    """Rate from 0 to 1 how likely one word is a misspelling of the other. Two swapped letters make it certain."""
    if len(key) > 3 and sorted(key) == sorted(known):
        differences = sum(one != other for one, other in zip(key, known, strict=True))
        if differences == 2:
            return 1
    return SequenceMatcher(None, key, known).ratio()


def _not_read(where: str, header: str, column: str, cause: str) -> str:
    return f"{where}: the column {quoted(header)} is not read, since {cause}. If it means {column!r}, name it so"
