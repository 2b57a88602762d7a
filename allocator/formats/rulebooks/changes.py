"""What a scenario changes in its rulebooks: `[[caps]]`, `[[closures]]` and `switch_off`."""

from collections.abc import Sequence

from allocator.domain.errors import suggestion
from allocator.domain.limits import Cap, Closure, OpeningHours
from allocator.domain.network.names import spelling_key
from allocator.domain.network.network import Network
from allocator.domain.rulebook import Rulebook
from allocator.domain.schema import Context
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.text import plain
from allocator.formats.io.toml_file import Toml, validated
from allocator.formats.scenario.layers import CapChange, Layer, any_unsound

Books = dict[str, Rulebook]
"""By the file that each comes from."""


def changed_rulebooks(books: Books, layers: Sequence[Layer], context: Context, findings: Findings) -> Books:
    """A file's closures become a rulebook of their own, so that no other's validity cuts them short."""
    books = dict(books)
    known = [name for book in books.values() for name, _ in book.rules()]
    count = 0
    caps_are_known = True  # after a faulty change, a later one may rest on it
    for layer in layers:
        caps_are_known &= "caps" not in layer.unsound
        for at, change in layer.numbered("caps", layer.file.caps):
            try:
                _change_cap(books, change, context.network, caps_are_known)
            except ValueError as error:
                caps_are_known = False
                findings.error(f"{layer.path}, key caps.{at}: {error}")
        closures = {}
        for at, written in layer.numbered("closures", layer.file.closures):
            count += 1
            known.append(f"closure-{count}")
            with findings.collecting():
                content = _as_closure(written, context)
                closure = validated(Closure, content, str(layer.path), context, f"closures.{at}.")
                closures[known[-1]] = _named(closure, context.network)
        if closures:
            name = f"closures-{count}"
            books[str(layer.path)] = Rulebook.model_construct(name=name, title="Closures", closures=closures)
        for name in dict.fromkeys(layer.file.switch_off):
            _switch_off(books, name)
            if name not in known and not (name.startswith("closure-") and any_unsound(layers, "closures")):
                hint = suggestion(name, known) or f" The rules are {', '.join(known)}"
                findings.error(f"{layer.path}, key switch_off: {quoted(name)}: expected the id of a rule.{hint}")
    return books


def _ends(written: Sequence[str], network: Network) -> tuple[str, str] | None:
    """The two points of `["A", "B"]` or `"A-B"`. Names may hold hyphens themselves."""
    text = plain(written[0]).replace(">", "-") if len(written) == 1 else ""
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text[:200]) if letter == "-"]
    for first, second in [(written[0], written[1])] if len(written) == 2 else splits:
        start, end = network.find(first), network.find(second)
        if start and end:
            return start, end
    return None


def _as_closure(written: Toml, context: Context) -> Toml:
    """Lets a closure name its section and hours as a change of caps does."""
    content = {"name": ""} | written
    section, hours = written.get("section"), written.get("hours", [])
    if isinstance(section, str) and section not in context.sections and (ends := _ends([section], context.network)):
        content["section"] = list(ends)
    listed = hours if isinstance(hours, list) else [hours]
    return content | {"hours": [f"{hour}:00-{hour + 1}:00" if type(hour) is int else hour for hour in listed]}


def _named(closure: Closure, network: Network) -> Closure:
    """A closure without a name goes by its place."""
    stretches = closure.section.stretches if closure.section else ()
    ends = ", ".join(f"{network.name_of(points[0])} – {network.name_of(points[-1])}" for points in stretches)
    place = network.name_of(closure.at) if closure.at else ends
    return closure.model_copy(update={"name": closure.name.strip() or place})


def _is_meant(name: str, cap: Cap, written: Sequence[str], network: Network) -> bool:
    ends, own = _ends(written, network), (cap.points[0], cap.points[-1])
    by_id = [spelling_key(text) for text in written] == [spelling_key(name)]
    return by_id or ends == own or (cap.both_directions and ends == own[::-1])


def _change_cap(books: Books, change: CapChange, network: Network, caps_are_known: bool) -> None:
    caps = [(place, name, cap) for place, book in books.items() for name, cap in book.caps.items()]
    meant = [entry for entry in caps if entry[1:2] == change.section]
    meant = meant or [(place, name, cap) for place, name, cap in caps if _is_meant(name, cap, change.section, network)]
    if len(meant) != 1:
        written, known = "-".join(change.section), [name for _, name, _ in meant or caps]
        listed = ", ".join(known) or "there is none"
        raise ValueError(f"{quoted(written)}: expected the section of one cap ({listed}).{suggestion(written, known)}")
    place, name, cap = meant[0]
    counts = list(getattr(cap, change.type))
    for hour in sorted(set(change.hours)):
        before = counts[hour]
        counts[hour] = before + (change.add or 0) if change.set is None else change.set
        if counts[hour] < 0 and caps_are_known:
            raise ValueError(
                f"add = {change.add} takes {change.type} below 0 in hour {hour}, where the cap is {before}"
            )
    changed = cap.model_copy(update={str(change.type): tuple(counts)})
    books[place] = books[place].model_copy(update={"caps": books[place].caps | {name: changed}})


def _switch_off(books: Books, name: str) -> None:
    for place, book in books.items():
        rule = dict(book.rules()).get(name)
        if rule is None:
            continue
        update: dict[str, object] = {key: None for key, value in book if value is rule}
        for key, value in book:
            if isinstance(value, dict) and value.get(name) is rule:
                update[key] = {other: entry for other, entry in value.items() if other != name}
        if isinstance(rule, OpeningHours):  # other rules refer to them, and rest while they are not given
            update = {"opening_hours": book.opening_hours | {name: rule.model_copy(update={"open": None})}}
        books[place] = book.model_copy(update=update)
