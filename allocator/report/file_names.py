"""Folder names made from users' text."""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 90
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_GERMAN = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def folder_names(texts: Iterable[str]) -> list[str]:
    """One per text, safe on every system, and distinct where letter case is ignored too."""
    names: dict[str, None] = {}
    last_number: dict[str, int] = {}
    for text in texts:
        plain = unicodedata.normalize("NFC", text).casefold().translate(_GERMAN)
        plain = unicodedata.normalize("NFKD", plain).encode("ascii", "ignore").decode().lower()
        name = stem = "-".join(re.findall("[a-z0-9]+", plain))[:_LONGEST].rstrip("-") or "unnamed"
        while name in names or _RESERVED_ON_WINDOWS.fullmatch(name):
            last_number[stem] = last_number.get(stem, 1) + 1
            name = f"{stem}-{last_number[stem]}"
        names[name] = None
    return list(names)
