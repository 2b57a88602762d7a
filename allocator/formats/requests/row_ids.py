"""The ids in some tables, those of faulty rows too, so that a reference to such a row raises no false alarm."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from allocator.formats.io.cells import SCIENTIFIC
from allocator.formats.io.table import Row, Sheet


@dataclass
class RowIds:
    names: set[str] = field(default_factory=set)
    complete: bool = True  # false once a file, a row or an id could not be read

    def may_hold(self, name: str) -> bool:
        return name in self.names or not self.complete

    def noting(self, sheet: Sheet) -> Iterator[Row]:
        for row in sheet:
            name = row.cells.get("id", "").replace("\xa0", " ")
            self.names.add(name)
            if not name or not name.isprintable() or SCIENTIFIC.fullmatch(name):
                self.complete = False
            yield row
        self.complete &= not sheet.skips_rows
