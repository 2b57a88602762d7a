"""This module decodes text as editors and spreadsheets save it, and evens out how people type it."""

import codecs
import re
import unicodedata
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.garbled import REPAIRED, repaired

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "cp850": "DOS code page 850", "mac_roman": "Mac Roman"}
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, without a password",
    b"\x1f\x8b": "is packed with gzip. Unpack it first",
    b"%PDF": "is a PDF file, not text",
    b"{\\rtf": "is rich text. Save it as plain text",
}
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x90-\xa6]|\xe2\x82\xac")
_LIKELY_LETTERS = "äöüÄÖÜß€–é"
_SIGNS_OF_GARBLING = "ÃÂâïÌ"
_DOS_END_OF_FILE = "\x1a"
_PLAIN = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff\xad", ""))
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "€": "eur"})


def decode(data: bytes, path: Path, findings: Findings) -> str:
    """Decode a file's bytes, and give the text with composed accents and a line feed at the end of each line."""
    for start, fault in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"{path}: {fault}.")
    encoding = _marked_encoding(data) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _UTF8_LETTER.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: is cut off, or mixes encodings. Save the file as UTF-8.") from None
        text = _decode_code_page(data, path, findings)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file, since it holds zero bytes.")
    text = re.sub(r"\r(?:\r?\n)?", "\n", text)
    text = unicodedata.normalize("NFC", text)
    return _ungarbled(text, path, findings).lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _ungarbled(text: str, path: Path, findings: Findings) -> str:
    if not any(sign in text for sign in _SIGNS_OF_GARBLING):  # spares most files a search of each line
        return text
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            lines.append(repaired(line))
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}.") from None
    mended = "\n".join(lines)
    if mended != text:
        findings.warn(f"{path}: {REPAIRED}")
    return mended


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    sample = data[:400]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if abs(even_zeros - odd_zeros) * 4 <= len(sample):
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _decode_code_page(data: bytes, path: Path, findings: Findings) -> str:
    """General detectors often err on short tables, where a few umlauts tell the likely code pages apart."""

    def likely_letters(page: str) -> int:
        return sum(data.count(byte) for byte in _LIKELY_LETTERS.encode(page, "ignore"))

    page = max(_CODE_PAGES, key=likely_letters)
    text = data.decode(page, "replace")
    # No Western text has four accents in a row.
    if "\ufffd" in text or re.search(rb"[\x80-\x9f\xa1-\xff]{4}", data):
        raise InputError(f"{path}: has an encoding that is not known. Save the file as UTF-8.")
    findings.warn(f"{path}: is not UTF-8, and was read as {_CODE_PAGES[page]}")
    return text


def plain(text: str) -> str:
    """Give a text with hyphens for dashes, single blanks, and no invisible marks."""
    if not text.isascii():  # translating is slow, and most texts need none
        text = text.translate(_PLAIN)
    return " ".join(text.split())


def word_key(text: str) -> str:
    """Reduce a header or a word to what is left if letter case, blanks, punctuation and umlauts do not matter."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold().translate(_SPELT_OUT))
