"""The rules of a scenario: its rulebooks with all they include, their network, price list and settings."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.domain.network.network import Network
from allocator.domain.prices import PriceList
from allocator.domain.rulebook import Calendar, Column, Coordination, Rulebook, RunningTimes, Settings
from allocator.domain.scenario import last_given
from allocator.domain.schema import Context
from allocator.domain.ways.closed_lines import ClosedLine, closed_lines
from allocator.domain.ways.planning import Planner
from allocator.domain.ways.rerouting import Rerouter
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import shipped, shipped_or_own
from allocator.formats.io.size_limits import MAX_DEPTH
from allocator.formats.io.toml_file import Toml, keys_meant, merged, read_toml, validated
from allocator.formats.network.loading import read_network
from allocator.formats.rulebooks.changes import changed_rulebooks
from allocator.formats.rulebooks.references import check_references
from allocator.formats.scenario.layers import Layer, any_unsound

_PATH_KEYS = ("include", "network", "prices")
_READING_KEYS = ("name", "columns", "segments", "calendar", "running_times", "charges")


@dataclass(frozen=True)
class Rules:
    network: Network
    books: tuple[Rulebook, ...]
    prices: PriceList | None
    settings: Settings
    content: str  # of the files, without their locations

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {name: column for book in self.books for name, column in book.columns.items()}

    @cached_property
    def segments(self) -> list[str]:
        return list(dict.fromkeys(segment for book in self.books for segment in book.segments))

    @cached_property
    def calendar(self) -> Calendar:
        return last_given(*(book.calendar for book in self.books)) or Calendar()

    @cached_property
    def running_times(self) -> RunningTimes | None:
        return last_given(*(book.running_times for book in self.books))

    @cached_property
    def coordination(self) -> Coordination:
        return last_given(*(book.coordination for book in self.books)) or Coordination()

    @cached_property
    def closed_lines(self) -> list[ClosedLine]:
        return closed_lines(self.books, self.network)

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.network, self.closed_lines, self.coordination.longest_detour)

    @cached_property
    def rerouter(self) -> Rerouter:
        longest = self.coordination.longest_detour
        return Rerouter(self.network, self.books, self.closed_lines, self.running_times, longest)

    def for_reading(self) -> tuple[object, ...]:
        """All that a row of requests depends on. While this stays equal, a file need not be read again."""
        charges = [book.charges for book in self.books if book.charges]
        closures = [closed.key() for closed in self.closed_lines]
        for_ways = self.network, self.running_times, self.coordination, closures, self.rerouter.limited_sections
        return self.prices, charges, self.columns, self.segments, self.calendar, for_ways


@dataclass(frozen=True)
class _Source:
    path: Path
    written: Toml
    content: Toml  # with the scenario's changes
    changed_in: Path | None
    network: Path | None  # its own, or else that of what it includes
    includes: tuple[Path, ...]


def load_rules(layers: Sequence[Layer], findings: Findings) -> Rules:
    rules = usable_rules(layers, findings)
    findings.raise_errors()
    return rules


def usable_rules(layers: Sequence[Layer], findings: Findings) -> Rules:
    """With errors among the `findings`, the rules are fit only to check the tables."""
    listing = next((layer for layer in reversed(layers) if layer.file.rulebooks is not None), layers[-1])
    if not listing.file.rulebooks:
        raise InputError(f"{listing.path}, key rulebooks: expected a list of shipped names or of paths.")
    sources: dict[Path, _Source] = {}
    for name in listing.file.rulebooks:
        with findings.collecting():
            path = shipped_or_own("rulebooks", name, listing.folder, f"{listing.path}, key rulebooks")
            _gather(path, (), layers, sources, findings)
    findings.raise_errors()
    _check_names(list(sources.values()), layers, findings)
    folder = _named(layers, "network") or _common_network(sources, listing)
    network, network_digest, warnings = read_network(folder)
    findings.warnings += warnings
    findings.files.update(folder.glob("*.csv"))
    settings = _settings(list(sources.values()), layers, findings)
    books, faulty = {}, {}
    sections: Toml = {}
    for source in sources.values():
        if isinstance(source.content.get("sections"), dict):
            sections |= source.content["sections"]
        context = Context(network, dict(sections), settings.max_dwell_min)
        with findings.collecting():
            books[str(source.path)] = _rulebook(source, context)
        if str(source.path) not in books:
            faulty[str(source.path)] = source
    prices, prices_content, priced = None, None, False
    with findings.collecting():
        if prices_path := _named(layers, "prices") or last_given(*_price_lists(sources)):
            prices_content = read_toml(prices_path, findings)
            prices = validated(PriceList, prices_content, str(prices_path), context)
        priced = True
    if not priced or any(keys_meant(Rulebook, s.content) & {*_READING_KEYS, *_PATH_KEYS} for s in faulty.values()):
        findings.raise_errors()
    if faulty:
        # A change or a reference may mean a faulty rule, so only the tables can still be checked.
        parts = (_rulebook(source, context, only=_READING_KEYS) for source in sources.values())
        return Rules(network, tuple(parts), prices, settings, "")
    books = changed_rulebooks(books, layers, context, findings)
    own_prices = (
        {str(prices_path): prices} if prices and prices_path and prices_path.parent != shipped("data", "prices") else {}
    )
    check_references(books, own_prices, findings)
    contents = [{key: value for key, value in s.content.items() if key not in _PATH_KEYS} for s in sources.values()]
    content = json.dumps([network_digest, contents, prices_content], default=str)
    return Rules(network, tuple(books.values()), prices, settings, content)


def _gather(
    path: Path, including: tuple[Path, ...], layers: Sequence[Layer], sources: dict[Path, _Source], findings: Findings
) -> None:
    """Add a rulebook to `sources`, after those that it includes."""
    if path.resolve() in including:
        cycle = " includes ".join(step.name for step in (*including, path))
        raise InputError(f"{path}, key include: the files form a cycle: {cycle}.")
    if len(including) > MAX_DEPTH:
        raise InputError(f"{path}, key include: the chain of files is deeper than the limit of {MAX_DEPTH}.")
    if path.resolve() in sources:
        return
    written = content = read_toml(path, findings)
    head = validated(Rulebook, {key: written[key] for key in ("name", *_PATH_KEYS) if key in written}, str(path))
    changed_in = None
    for layer in layers:
        if head.name in layer.file.rulebook:
            content, changed_in = merged(content, layer.file.rulebook[head.name]), layer.path
    includes = [shipped_or_own("rulebooks", name, path.parent, f"{path}, key include") for name in head.include]
    for included in includes:
        _gather(included, (*including, path.resolve()), layers, sources, findings)
    keys = tuple(included.resolve() for included in includes)
    own = shipped_or_own("networks", head.network, path.parent, f"{path}, key network") if head.network else None
    network = own or last_given(*(sources[key].network for key in keys))
    sources[path.resolve()] = _Source(path, written, content, changed_in, network, keys)


def _check_names(sources: list[_Source], layers: Sequence[Layer], findings: Findings) -> None:
    names: dict[str, Path] = {}
    for source in sources:
        name = source.written["name"]
        if names.setdefault(name, source.path) != source.path:
            findings.error(f"{source.path}, key name: {name!r}: expected a name of its own, but {names[name]} has it")
    for layer in layers:
        for name, changes in layer.file.rulebook.items():
            where = f"{layer.path}, key rulebook.{name}"
            if name not in names:
                findings.error(f"{where}: expected one of the rulebooks {', '.join(names)}.{suggestion(name, names)}")
            for key in sorted(changes.keys() & {"name", *_PATH_KEYS}):
                findings.error(f"{where}.{key}: cannot be changed here. Set `rulebooks`, `network` or `prices` instead")
    findings.raise_errors()


def _named(layers: Sequence[Layer], key: str) -> Path | None:
    """The network or price list that the scenario itself names."""
    for layer in reversed(layers):
        if written := getattr(layer.file, key):
            kind = "networks" if key == "network" else key
            return shipped_or_own(kind, written, layer.folder, f"{layer.path}, key {key}")
    return None


def _common_network(sources: dict[Path, _Source], listing: Layer) -> Path:
    included = {key for source in sources.values() for key in source.includes}
    networks = {s.network.resolve(): s.network for key, s in sources.items() if s.network and key not in included}
    if len(networks) != 1:
        named = " and ".join(repr(path.name) for path in networks) or "none"
        raise InputError(f"{listing.path}, key rulebooks: expected one network, but the rulebooks name {named}.")
    return networks.popitem()[1]


def _price_lists(sources: dict[Path, _Source]) -> Iterator[Path]:
    for source in sources.values():
        if name := source.written.get("prices"):
            yield shipped_or_own("prices", name, source.path.parent, f"{source.path}, key prices")


def _settings(sources: list[_Source], layers: Sequence[Layer], findings: Findings) -> Settings:
    stated = []
    for source in sources:
        with findings.collecting():
            stated.append(_rulebook(source, None, only=("name", "settings")).settings)
    if len(stated) < len(sources) or any_unsound(layers, "settings"):
        stated.append(Settings(max_dwell_min=0))  # stands in for a lost value, which rules may need
    values: Toml = {}
    for settings in (*stated, *(layer.file.settings for layer in layers)):
        values |= {key: getattr(settings, key) for key in settings.model_fields_set}
    return Settings(**values)


def _rulebook(source: _Source, context: Context | None, only: tuple[str, ...] = ()) -> Rulebook:
    """A fault is blamed on the scenario if the rulebook is sound without its changes."""

    def check(content: Toml, where: Path, prefix: str) -> Rulebook:
        part = {key: value for key, value in content.items() if key in only or not only}
        return validated(Rulebook, part, str(where), context, prefix)

    if source.changed_in is None:
        return check(source.content, source.path, "")
    try:
        return check(source.content, source.changed_in, f"rulebook.{source.written['name']}.")
    except InputError:
        check(source.written, source.path, "")
        raise
