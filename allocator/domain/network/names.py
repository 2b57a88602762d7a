"""Which point a typed name means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from allocator.domain.network.infrastructure import Point
from allocator.domain.network.preferences import NameWords

_BRACKET = re.compile(r"\([^()]*\)")
_UMLAUT_SPELT_OUT = re.compile(r"(?<=[aou])e")
_MOST_SUGGESTED = 3
_MOST_READINGS = 8
_LEAST_LIKENESS = 72  # of RapidFuzz's 100
_NEARLY_AS_LIKE = 12  # a suggestion that scores less than the best by more than this is left out


class Spelt(str):
    """The code of a point, which remembers the name that was typed for it."""

    written: str

    @staticmethod
    def of(code: str, written: str) -> str:
        """Give a point's code, which remembers the typed name if that is not the code itself."""
        if written == code:
            return code
        spelt = Spelt(code)
        spelt.written = written
        return spelt


def spelling_key(name: str) -> str:
    """Reduce a name so that letter case and runs of blanks do not matter. Codes such as `KB  G` rely on that."""
    return re.sub(r" ?([()/-]) ?", r"\1", " ".join(name.replace("–", "-").casefold().split()))


def _folded(text: str) -> str:
    """Köln, Koeln and Koln come out alike."""
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _UMLAUT_SPELT_OUT.sub("", text)


def _index(entries: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    codes: dict[str, list[str]] = defaultdict(list)
    for key, code in entries:
        if key and code not in codes[key]:
            codes[key].append(code)
    return dict(codes)


class Gazetteer:
    """The names of a network's points. The looser indexes are built only once a name needs them."""

    def __init__(self, points: Mapping[str, Point], words: NameWords) -> None:
        self._points = points
        self._main_station = {words.main_station}
        self._facilities = set(words.facilities)
        self._fillers = set(words.fillers)
        self._abbreviations = {_folded(word): short for word, short in words.abbreviations.items()}

    def exact(self, text: str) -> str | None:
        """The one point with this code, name or alias, whatever the letter case."""
        if text in self._points:
            return text
        key = spelling_key(text)
        codes = self._by_name.get(key) or self._by_code.get(key, [])
        return codes[0] if len(codes) == 1 else None

    def readings(self, text: str) -> list[str]:
        """The points that a name can sensibly mean. The strictest reading that fits anything decides."""
        if text in self._points:
            return [text]
        key = spelling_key(text)
        as_code = self._by_code.get(key, [])
        # A name such as Hof may look like a code, which people type in one letter case.
        is_code = as_code and (text.isupper() or text.islower()) and key not in self._by_name
        if is_code:
            return as_code
        return self._by_name.get(key) or self._loose_readings(text) or as_code

    def is_certain(self, text: str, codes: list[str]) -> bool:
        """Whether the readings are one point, and the name does not also fit a place that the network lacks."""
        if len(codes) != 1:
            return False
        if not self._points[codes[0]].has_namesakes or self.exact(text) or _BRACKET.search(text):
            return True
        key = self._key(text)
        names_facility = not self._facilities.isdisjoint(self._words(text))
        return names_facility or key in self._by_words or self._is_greatest_of_its_name(codes[0], key)

    def similar(self, text: str, most: int = _MOST_SUGGESTED) -> list[str]:
        """The points whose names or codes are most like a text, the likeliest first."""
        from rapidfuzz import fuzz, process

        wanted = " ".join(self._words(text[:100]))
        spellings, codes = self._spellings
        found = process.extract(wanted, spellings, scorer=fuzz.WRatio, limit=None, score_cutoff=_LEAST_LIKENESS)
        # WRatio also rewards a short name that is merely a part of the text, so the whole spelling counts too.
        scores = [(score + fuzz.ratio(wanted, spelling), codes[at]) for spelling, score, at in found]
        scores.sort(key=lambda entry: (-entry[0], entry[1]))
        least = max(2 * _LEAST_LIKENESS, scores[0][0] - _NEARLY_AS_LIKE) if scores else 0
        ranked = [code for score, code in scores if score >= least]
        if text.isupper():
            near = process.extract(text, list(self._points), scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS)
            ranked = [code for code, _, _ in near] + ranked
        return list(dict.fromkeys(ranked))[:most]

    def containing(self, text: str) -> list[str]:
        """The points that have, for each word of a text, a word that begins with it. Sorted by name."""
        wanted = self._words(text)
        spellings, codes = self._spellings
        found = {
            code
            for spelling, code in zip(spellings, codes, strict=True)
            if wanted and all(f" {word}" in f" {spelling}" for word in wanted)
        }
        return sorted(found, key=lambda code: (self._points[code].name, code))

    def fault(self, text: str, network: str) -> str:
        """Why a name is not accepted, with the points that may be meant."""
        codes = self.readings(text)
        if len(codes) > 1:
            return f"{text!r} could be {self._choices(codes[:_MOST_READINGS])}. Write the full name or the code."
        if codes:
            return f"{text!r} also fits a place that the network lacks. Did you mean {self._choices(codes)}?"
        near = self._beginning_with(text)[:_MOST_READINGS] or self.similar(text)
        question = f" Did you mean {self._choices(near)}?" if near else ""
        return f"{text!r} is not a point of the network {network!r}.{question}"

    def _beginning_with(self, text: str) -> list[str]:
        """The points whose names begin with the words of a text, the shortest name first."""
        wanted = " ".join(self._words(text)) + " "
        found = {code for spelling, code in zip(*self._spellings, strict=True) if spelling.startswith(wanted)}
        return sorted(found, key=lambda code: (len(self._points[code].name), code))

    def _choices(self, codes: list[str]) -> str:
        names = ((code, self._points[code].name) for code in codes)
        return " or ".join(repr(name) if name == code else f"{name!r} ({code})" for code, name in names)

    def _loose_readings(self, text: str) -> list[str]:
        key = self._key(text)
        if key in self._by_words:
            return self._by_words[key]
        if key in self._by_short_name:
            codes = self._by_short_name[key]
            others = (code for code in self._by_place.get(key, ()) if code not in codes)
            return codes + [code for code in others if self._are_other_towns(code, codes[0])]
        codes = self._by_place.get(self._key(text, self._facilities), [])
        names_facility = not self._facilities.isdisjoint(self._words(text))
        if names_facility and all(map(self._has_facility, codes)):
            return []  # a town's yard is not its main station
        return codes

    def _is_greatest_of_its_name(self, code: str, town: str) -> bool:
        """The railways give a bracket to all towns of one name but the greatest: Essen Hbf, and Essen (Oldb)."""
        name = self._points[code].name
        return "(" not in name and self._key(name) == town + "".join(self._main_station)

    def _are_other_towns(self, *codes: str) -> bool:
        """Whether the brackets of two names differ by more than an abbreviation, as (Main) and (Oder) do."""
        brackets = (" ".join(_BRACKET.findall(self._points[code].name)) for code in codes)
        shorter, longer = sorted(map(self._key, brackets), key=len)
        return not longer.startswith(shorter)

    def _has_facility(self, code: str) -> bool:
        return not self._facilities.isdisjoint(self._words(self._points[code].name))

    def _words(self, text: str) -> list[str]:
        words = re.findall(r"[^\W_]+", _folded(text))
        return [self._abbreviations.get(word, word) for word in words if word not in self._fillers]

    def _key(self, text: str, without: Iterable[str] = ()) -> str:
        return "".join(word for word in self._words(text) if word not in without)

    def _names(self) -> Iterator[tuple[str, str]]:
        for point in self._points.values():
            for name in (point.name, *point.aliases):
                yield name, point.code

    def _shortened(self, without: set[str]) -> Iterator[tuple[str, str]]:
        """Each name without these words, with and without its bracket."""
        for name, code in self._names():
            yield self._key(name, without), code
            if "(" in name:
                yield self._key(_BRACKET.sub(" ", name), without), code

    @cached_property
    def _by_code(self) -> dict[str, list[str]]:
        return _index((spelling_key(code), code) for code in self._points)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        return _index((spelling_key(name), code) for name, code in self._names())

    @cached_property
    def _by_words(self) -> dict[str, list[str]]:
        return _index((self._key(name), code) for name, code in self._names())

    @cached_property
    def _by_short_name(self) -> dict[str, list[str]]:
        return _index([*self._shortened(set()), *self._shortened(self._main_station)])

    @cached_property
    def _by_place(self) -> dict[str, list[str]]:
        return _index(self._shortened(self._facilities))

    @cached_property
    def _spellings(self) -> tuple[list[str], list[str]]:
        """Each name in plain words, also without its bracket and its "Hbf", and the code that belongs to it."""
        pairs: dict[tuple[str, str], None] = {}
        for name, code in self._names():
            short = self._words(_BRACKET.sub(" ", name))
            for words in (self._words(name), short, [word for word in short if word not in self._main_station]):
                pairs[" ".join(words), code] = None
        return [spelling for spelling, _ in pairs], [code for _, code in pairs]
