"""What a scenario changes in its rulebooks: `[[caps]]`, `[[closures]]` and `switch_off`."""

from collections.abc import Sequence
from typing import NamedTuple

from allocator.domain.errors import suggestion
from allocator.domain.limits import Cap, Closure, OpeningHours
from allocator.domain.network.names import spelling_key
from allocator.domain.network.network import Network
from allocator.domain.rulebook import Rulebook
from allocator.domain.schema import Context
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.text import plain
from allocator.formats.io.toml_file import Toml, validated
from allocator.formats.rulebooks.file_model import rulebook_of
from allocator.formats.scenario.layers import CapChange, Layer, any_unsound

Books = dict[str, Rulebook]
"""Rulebooks are kept by the file that each comes from."""

_LONGEST_PAIR_OF_NAMES = 200  # letters; no hyphen beyond is tried as the one between two points


class _FoundCap(NamedTuple):
    file: str
    id: str
    cap: Cap


def changed_rulebooks(books: Books, layers: Sequence[Layer], context: Context, findings: Findings) -> Books:
    """Return the rulebooks with the changes of each scenario file, the base first."""
    editor = _Editor(books, context, findings)
    closures_are_lost = any_unsound(layers, "closures")
    for layer in layers:
        editor.change_caps(layer)
        editor.add_closures(layer)
        editor.switch_off(layer, closures_are_lost)
    return editor.books


class _Editor:
    """Applies changes to a copy of the rulebooks, and remembers what later changes may refer to."""

    def __init__(self, books: Books, context: Context, findings: Findings) -> None:
        self.books = dict(books)
        self._context = context
        self._findings = findings
        self._rule_ids = [name for book in books.values() for name, _ in book.rules()]
        self._closure_count = 0
        self._caps_are_known = True  # after a faulty change, a later one may rest on it

    def change_caps(self, layer: Layer) -> None:
        if "caps" in layer.unsound:
            self._caps_are_known = False
        for at, change in layer.numbered("caps", layer.file.caps):
            try:
                self._change_cap(change)
            except ValueError as error:
                self._caps_are_known = False
                self._findings.error(f"{layer.path}, key caps.{at}: {error}")

    def add_closures(self, layer: Layer) -> None:
        """A file's closures become a rulebook of their own, so that no other's validity cuts them short."""
        closures = {}
        for at, written in layer.numbered("closures", layer.file.closures):
            self._closure_count += 1
            closure_id = f"closure-{self._closure_count}"
            self._rule_ids.append(closure_id)
            with self._findings.collecting():
                content = _in_rulebook_form(written, self._context)
                closure = validated(Closure, content, str(layer.path), self._context, f"closures.{at}.")
                closures[closure_id] = _with_name(closure, self._context.network)
        if closures:
            name = f"closures-{self._closure_count}"
            self.books[str(layer.path)] = rulebook_of(name=name, title="Closures", closures=closures)

    def switch_off(self, layer: Layer, closures_are_lost: bool) -> None:
        for name in dict.fromkeys(layer.file.switch_off):
            self.books = {file: _without_rule(book, name) for file, book in self.books.items()}
            may_be_lost = closures_are_lost and name.startswith("closure-")
            if name not in self._rule_ids and not may_be_lost:
                hint = suggestion(name, self._rule_ids) or f" The rules are {', '.join(self._rule_ids)}"
                self._findings.error(f"{layer.path}, key switch_off: {quoted(name)}: expected the id of a rule.{hint}")

    def _change_cap(self, change: CapChange) -> None:
        found = _find_cap(self.books, change.section, self._context.network)
        per_hour = list(getattr(found.cap, change.type))
        for hour in sorted(set(change.hours)):
            before = per_hour[hour]
            if change.set is None:
                per_hour[hour] += change.add or 0
            else:
                per_hour[hour] = change.set
            if per_hour[hour] < 0 and self._caps_are_known:
                raise ValueError(
                    f"add = {change.add} takes {change.type} below 0 in hour {hour}, where the cap is {before}"
                )
        changed = found.cap.model_copy(update={str(change.type): tuple(per_hour)})
        book = self.books[found.file]
        self.books[found.file] = book.model_copy(update={"caps": book.caps | {found.id: changed}})


def _find_cap(books: Books, written: Sequence[str], network: Network) -> _FoundCap:
    """Find the one cap that an id or two ends mean. Raises ValueError if there is none, or more than one."""
    caps = [_FoundCap(file, name, cap) for file, book in books.items() for name, cap in book.caps.items()]
    meant = [found for found in caps if [found.id] == list(written)]
    if not meant:
        meant = [found for found in caps if _may_mean(written, found, network)]
    if len(meant) == 1:
        return meant[0]
    text = "-".join(written)
    ids = [found.id for found in meant or caps]
    choices = ", ".join(ids) or "there is none"
    raise ValueError(f"{quoted(text)}: expected the section of one cap ({choices}).{suggestion(text, ids)}")


def _may_mean(written: Sequence[str], found: _FoundCap, network: Network) -> bool:
    if [spelling_key(text) for text in written] == [spelling_key(found.id)]:
        return True
    ends = _ends(written, network)
    first, last = found.cap.points[0], found.cap.points[-1]
    return ends == (first, last) or (found.cap.both_directions and ends == (last, first))


def _ends(written: Sequence[str], network: Network) -> tuple[str, str] | None:
    """Find the two points of `["A", "B"]` or `"A-B"`."""
    for first, second in _pairs_of_names(written):
        start = network.find(first)
        end = network.find(second)
        if start and end:
            return start, end
    return None


def _pairs_of_names(written: Sequence[str]) -> list[tuple[str, str]]:
    """Names may hold hyphens themselves, so a single text is split at each of its hyphens in turn."""
    if len(written) == 2:
        return [(written[0], written[1])]
    if len(written) != 1:
        return []
    text = plain(written[0]).replace(">", "-")
    hyphens = [at for at, letter in enumerate(text[:_LONGEST_PAIR_OF_NAMES]) if letter == "-"]
    return [(text[:at], text[at + 1 :]) for at in hyphens]


def _in_rulebook_form(written: Toml, context: Context) -> Toml:
    """A scenario's closure needs no name, and may give its section and hours as a change of caps does."""
    content = {"name": ""} | written
    section = written.get("section")
    if isinstance(section, str) and section not in context.sections and (ends := _ends([section], context.network)):
        content["section"] = list(ends)
    hours = written.get("hours", [])
    if not isinstance(hours, list):
        hours = [hours]
    content["hours"] = [f"{hour}:00-{hour + 1}:00" if type(hour) is int else hour for hour in hours]
    return content


def _with_name(closure: Closure, network: Network) -> Closure:
    return closure.model_copy(update={"name": closure.name.strip() or _place_of(closure, network)})


def _place_of(closure: Closure, network: Network) -> str:
    if closure.section is None:
        return network.name_of(closure.at or "")
    stretches = closure.section.stretches
    return ", ".join(f"{network.name_of(points[0])} – {network.name_of(points[-1])}" for points in stretches)


def _without_rule(book: Rulebook, name: str) -> Rulebook:
    rule = dict(book.rules()).get(name)
    if rule is None:
        return book
    if isinstance(rule, OpeningHours):  # other rules refer to them, and rest while they are not given
        not_given = rule.model_copy(update={"open": None})
        return book.model_copy(update={"opening_hours": book.opening_hours | {name: not_given}})
    update: dict[str, object] = {}
    for key, value in book:
        if value is rule:
            update[key] = None
        elif isinstance(value, dict) and value.get(name) is rule:
            update[key] = {other: entry for other, entry in value.items() if other != name}
    return book.model_copy(update=update)
