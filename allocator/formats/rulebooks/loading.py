"""The rules of a scenario: its rulebooks with all they include, their network, price list and settings."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from allocator.domain.errors import InputError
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
from allocator.formats.io.toml_file import Toml, keys_meant, read_toml, validated
from allocator.formats.network.loading import read_network
from allocator.formats.rulebooks.changes import Books, changed_rulebooks
from allocator.formats.rulebooks.file_model import file_model
from allocator.formats.rulebooks.references import check_references
from allocator.formats.rulebooks.sources import PATH_KEYS, Source, listing_layer, read_sources
from allocator.formats.scenario.layers import Layer, any_unsound

# With these keys of each rulebook, the tables of requests can be checked.
_READING_KEYS = ("name", "columns", "segments", "calendar", "running_times", "charges")


@dataclass(frozen=True)
class LoadedRules:
    """The rules are all that is known of a scenario before its requests are read."""

    network: Network
    books: tuple[Rulebook, ...]
    prices: PriceList | None
    settings: Settings
    content: str  # of the files, without their locations; it goes into the input hash

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The rulebooks add these columns to the table of requests."""
        return {name: column for book in self.books for name, column in book.columns.items()}

    @cached_property
    def segments(self) -> list[str]:
        """The rulebooks know these market segments."""
        return list(dict.fromkeys(segment for book in self.books for segment in book.segments))

    @cached_property
    def calendar(self) -> Calendar:
        """The calendar is that of the last rulebook that has one."""
        return last_given(*(book.calendar for book in self.books)) or Calendar()

    @cached_property
    def running_times(self) -> RunningTimes | None:
        """Running times are estimated by the last rulebook that says how."""
        return last_given(*(book.running_times for book in self.books))

    @cached_property
    def coordination(self) -> Coordination:
        """The terms of coordination are those of the last rulebook that has some."""
        return last_given(*(book.coordination for book in self.books)) or Coordination()

    @cached_property
    def closed_lines(self) -> list[ClosedLine]:
        """These closures last whole days, and so decide which ways are open."""
        return closed_lines(self.books, self.network)

    @cached_property
    def planner(self) -> Planner:
        """The planner chooses the way of a request between its listed points."""
        return Planner(self.network, self.closed_lines, self.coordination.longest_detour)

    @cached_property
    def rerouter(self) -> Rerouter:
        """The rerouter finds other ways for a request."""
        longest_detour = self.coordination.longest_detour
        return Rerouter(self.network, self.books, self.closed_lines, self.running_times, longest_detour)

    def for_reading(self) -> tuple[object, ...]:
        """Return all that a row of requests depends on. While this stays equal, a file need not be read again."""
        charges = [book.charges for book in self.books if book.charges]
        closures = [closed.key() for closed in self.closed_lines]
        for_ways = (self.network, self.running_times, self.coordination, closures, self.rerouter.limited_sections)
        return self.prices, charges, self.columns, self.segments, self.calendar, for_ways


class _PriceFile(NamedTuple):
    path: Path
    content: Toml
    prices: PriceList


def load_rules(layers: Sequence[Layer], findings: Findings) -> LoadedRules:
    """Load the rules that a chain of scenario files names. Raises InputError if anything is at fault."""
    rules = usable_rules(layers, findings)
    findings.raise_errors()
    return rules


def usable_rules(layers: Sequence[Layer], findings: Findings) -> LoadedRules:
    """Load the rules as far as they are sound. With errors among the `findings`, they are fit only to check tables."""
    sources = read_sources(layers, findings)
    network, network_digest = _load_network(sources, layers, findings)
    settings = _settings(sources, layers, findings)
    books, context = _sound_rulebooks(sources, network, settings, findings)
    faulty = [source for source in sources if str(source.path) not in books]

    price_file = None
    prices_are_sound = False
    with findings.collecting():
        price_file = _load_prices(sources, layers, context, findings)
        prices_are_sound = True
    if not prices_are_sound or any(map(_misspells_a_key_for_reading, faulty)):
        findings.raise_errors()
    prices = price_file.prices if price_file else None

    if faulty:
        # A change or a reference may mean a faulty rule, so only the tables can still be checked.
        parts = tuple(source.rulebook(context, only=_READING_KEYS) for source in sources)
        return LoadedRules(network, parts, prices, settings, content="")
    books = changed_rulebooks(books, layers, context, findings)
    check_references(books, _own_prices(price_file), findings)
    return LoadedRules(network, tuple(books.values()), prices, settings, _content(network_digest, sources, price_file))


def _load_network(sources: list[Source], layers: Sequence[Layer], findings: Findings) -> tuple[Network, str]:
    """Return the network and the digest of its files."""
    folder = _named_by_scenario(layers, "network", "networks") or _common_network(sources, listing_layer(layers))
    network, digest, warnings = read_network(folder)
    findings.warnings += warnings
    findings.files.update(folder.glob("*.csv"))
    return network, digest


def _named_by_scenario(layers: Sequence[Layer], key: str, shipped_in: str) -> Path | None:
    for layer in reversed(layers):
        if written := getattr(layer.file, key):
            return shipped_or_own(shipped_in, written, layer.folder, f"{layer.path}, key {key}")
    return None


def _common_network(sources: list[Source], listing: Layer) -> Path:
    """Return the one network of the rulebooks that no other includes."""
    included = {path for source in sources for path in source.includes}
    networks: dict[Path, Path] = {}  # as written, by resolved path
    for source in sources:
        if source.network and source.path.resolve() not in included:
            networks[source.network.resolve()] = source.network
    if len(networks) != 1:
        named = " and ".join(repr(path.name) for path in networks) or "none"
        raise InputError(f"{listing.path}, key rulebooks: expected one network, but the rulebooks name {named}.")
    (network,) = networks.values()
    return network


def _settings(sources: list[Source], layers: Sequence[Layer], findings: Findings) -> Settings:
    """Take each setting from the last that states it: first the rulebooks, then the scenario files."""
    stated = []
    for source in sources:
        with findings.collecting():
            stated.append(source.rulebook(None, only=("name", "settings")).settings)
    if len(stated) < len(sources) or any_unsound(layers, "settings"):
        stated.append(Settings(max_dwell_min=0))  # stands in for a lost value, which rules may need
    stated += [layer.file.settings for layer in layers]
    values: Toml = {}
    for settings in stated:
        values |= {key: getattr(settings, key) for key in settings.model_fields_set}
    return Settings(**values)


def _sound_rulebooks(
    sources: list[Source], network: Network, settings: Settings, findings: Findings
) -> tuple[Books, Context]:
    """Check each rulebook, which may use the `[sections]` of those before it. The context has the sections of all."""
    books = {}
    sections: Toml = {}
    for source in sources:
        if isinstance(source.content.get("sections"), dict):
            sections = sections | source.content["sections"]
        with findings.collecting():
            books[str(source.path)] = source.rulebook(Context(network, sections, settings.max_dwell_min))
    return books, Context(network, sections, settings.max_dwell_min)


def _misspells_a_key_for_reading(source: Source) -> bool:
    """Without such a key, the tables would show faults that they do not have."""
    return not keys_meant(file_model(), source.content).isdisjoint((*_READING_KEYS, *PATH_KEYS))


def _load_prices(
    sources: list[Source], layers: Sequence[Layer], context: Context, findings: Findings
) -> _PriceFile | None:
    """Load the scenario's price list, or else that of the last rulebook that names one."""
    path = _named_by_scenario(layers, "prices", "prices")
    if path is None:
        for source in sources:
            if name := source.written.get("prices"):
                path = shipped_or_own("prices", name, source.path.parent, f"{source.path}, key prices")
    if path is None:
        return None
    content = read_toml(path, findings)
    return _PriceFile(path, content, validated(PriceList, content, str(path), context))


def _own_prices(price_file: _PriceFile | None) -> dict[str, PriceList]:
    """A shipped price list may refer to segments and columns that the user's rulebooks lack, so it is left out."""
    if price_file is None or price_file.path.parent == shipped("data", "prices"):
        return {}
    return {str(price_file.path): price_file.prices}


def _content(network_digest: str, sources: list[Source], price_file: _PriceFile | None) -> str:
    books = [{key: value for key, value in source.content.items() if key not in PATH_KEYS} for source in sources]
    prices = price_file.content if price_file else None
    return json.dumps([network_digest, books, prices], default=str)
