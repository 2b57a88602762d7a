"""This module keeps a request together with the row that it comes from."""

from dataclasses import dataclass

from allocator.domain.request import Request


@dataclass(frozen=True, slots=True)
class RequestEntry:
    """An entry is a request with its source, which messages name and the hash of the input covers."""

    request: Request
    file: str
    row: int  # the first, if the request has several
    digest: bytes  # of the cells of its rows

    @property
    def place(self) -> str:
        """A message about the request names its file and row in these words."""
        return f"{self.file}, row {self.row}"
