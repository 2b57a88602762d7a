"""This module repairs text that was saved as UTF-8, opened in another encoding and saved again, as in `gÃ¼ltig`."""

import re
import unicodedata

REPAIRED = "has UTF-8 text that was once read as Windows-1252, such as 'Ã¼' for 'ü'. It was read as first written"
REMEDY = "Type the umlauts again, or import the original file as UTF-8"

# Latin-1 has control characters where Windows-1252 has signs, and either may have done the damage.
_BYTE_BY_SIGN = {chr(byte): byte for byte in range(0x80, 0x100)}
_BYTE_BY_SIGN |= {sign: byte for byte in range(0x80, 0xA0) if (sign := bytes([byte]).decode("cp1252", "ignore"))}
# In UTF-8, each byte of a letter but the first lies from 0x80 to 0xBF.
_CONTINUATION = "[" + "".join(sign for sign, byte in _BYTE_BY_SIGN.items() if byte < 0xC0) + "]"
# No language has these pairs, unlike the `Ä“` that may end a German quotation.
_CERTAIN = re.compile(f"Ã{_CONTINUATION}|Â[\xa0-\xbf]|â[€‚\x80\x82]{_CONTINUATION}|Å[‚„ˆ™›¡¯º¼½¾]|ï»¿|[aouAOU]Ìˆ")
_SEQUENCE = re.compile(f"[ÂÃÅÆËÌ]{_CONTINUATION}|Ä{_CONTINUATION}(?=\\w)|[âï]{_CONTINUATION}{{2}}")
_BEYOND_REPAIR = re.compile(r"\w{0,30}(?:Ã|â€)[?\ufffd]\w{0,30}")
_DAMAGE = re.compile(r"(?:\?|[^\x00-\x7fäöüÄÖÜß])+")


def repaired(text: str) -> str:
    """Give the text as it was first written. Raises ValueError if a part of a letter has been lost."""
    if text.isascii():
        return text
    while _CERTAIN.search(text):  # it may have happened more than once
        text = unicodedata.normalize("NFC", _SEQUENCE.sub(_decoded, text))
    if ("Ã" in text or "â€" in text) and (lost := _BEYOND_REPAIR.search(text)):
        raise ValueError(f"{lost[0]!r} is UTF-8 text that was read as Windows-1252, and has lost a letter. {REMEDY}")
    return text


def _decoded(match: re.Match[str]) -> str:
    return bytes(_BYTE_BY_SIGN[sign] for sign in match[0]).decode()


def intact_parts(text: str) -> list[str]:
    """Split the text at each place at which a wrong encoding may have destroyed an umlaut."""
    return _DAMAGE.split(text)
