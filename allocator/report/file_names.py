"""Users' text is turned into folder names here."""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 90
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_GERMAN = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def folder_names(texts: Iterable[str]) -> list[str]:
    """Return one name for each text. They are safe on every system, and distinct where letter case is ignored too."""
    names = []
    taken: set[str] = set()
    last_number: dict[str, int] = {}
    for text in texts:
        slug = _slug(text)
        name = slug
        while name in taken or _RESERVED_ON_WINDOWS.fullmatch(name):
            last_number[slug] = last_number.get(slug, 1) + 1
            name = f"{slug}-{last_number[slug]}"
        taken.add(name)
        names.append(name)
    return names


def _slug(text: str) -> str:
    without_umlauts = unicodedata.normalize("NFC", text).casefold().translate(_GERMAN)
    without_accents = unicodedata.normalize("NFKD", without_umlauts).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", without_accents.lower())
    return "-".join(words)[:_LONGEST].rstrip("-") or "unnamed"
