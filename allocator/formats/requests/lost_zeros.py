"""Ids such as `0815`, of which a spreadsheet makes `815`."""

from collections.abc import Iterable

DROPPED = "A spreadsheet has dropped the leading zeros"


class PaddedIds:
    """The ids with leading zeros among some ids."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)
        padded = sorted(name for name in self._ids if name.isdigit() and name.startswith("0"))
        self._by_number = {name.lstrip("0") or "0": name for name in padded}

    def original(self, name: str) -> str | None:
        """Give the id that `name` is without its zeros, unless `name` is one of the ids itself."""
        return None if name in self._ids else self._by_number.get(name)
