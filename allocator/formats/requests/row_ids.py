"""This module notes the ids of all rows, so that a reference to a faulty row raises no false alarm."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from allocator.formats.io.cells import SCIENTIFIC
from allocator.formats.io.sheet import Row, Sheet


@dataclass
class RowIds:
    """These are the ids in the tables read so far, whether or not their rows gave a request."""

    seen: set[str] = field(default_factory=set)
    complete: bool = True  # false once a file, a row or an id could not be read

    def may_hold(self, request_id: str) -> bool:
        """Tell whether a row has this id, or may have it for all that is known."""
        return request_id in self.seen or not self.complete

    def copy(self) -> "RowIds":
        """Give the ids as they are now, apart from any that are noted later."""
        return RowIds(set(self.seen), self.complete)

    def noting(self, sheet: Sheet) -> Iterator[Row]:
        """Give the rows of a table, and note the id of each as it passes."""
        for row in sheet:
            request_id = row.cells.get("id", "").replace("\xa0", " ")
            self.seen.add(request_id)
            if not request_id or not request_id.isprintable() or SCIENTIFIC.fullmatch(request_id):
                self.complete = False
            yield row
        if sheet.has_skipped_rows:
            self.complete = False
