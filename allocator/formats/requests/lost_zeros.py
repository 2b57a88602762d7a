"""This module recognises ids such as `0815`, of which a spreadsheet makes `815`."""

from collections.abc import Iterable

ZEROS_DROPPED = "A spreadsheet has dropped the leading zeros"


class PaddedIds:
    """This index finds, among some ids, the one whose leading zeros another id has lost."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)
        padded = sorted(request_id for request_id in self._ids if request_id.isdigit() and request_id.startswith("0"))
        self._by_number = {request_id.lstrip("0") or "0": request_id for request_id in padded}

    def original(self, request_id: str) -> str | None:
        """Give the id that `request_id` is without its zeros, unless `request_id` is one of the ids itself."""
        if request_id in self._ids:
            return None
        return self._by_number.get(request_id)
