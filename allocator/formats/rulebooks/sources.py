"""The files of a scenario's rulebooks, with all that they include and with the scenario's `[rulebook.<name>]`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import last_given
from allocator.domain.schema import Context
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import shipped_or_own
from allocator.formats.io.size_limits import MAX_DEPTH
from allocator.formats.io.toml_file import Toml, merged, read_toml
from allocator.formats.rulebooks.file_model import validated_rulebook
from allocator.formats.scenario.layers import Layer

PATH_KEYS = ("include", "network", "prices")
_HEAD_KEYS = ("name", *PATH_KEYS)  # needed to find the files, so no scenario may override them


@dataclass(frozen=True)
class Source:
    """A source is the file of one rulebook, read but not yet checked."""

    path: Path
    written: Toml
    content: Toml  # with the scenario's overrides
    changed_in: Path | None  # the last scenario file that has some
    network: Path | None  # its own, or else that of what it includes
    includes: tuple[Path, ...]  # resolved

    @property
    def name(self) -> str:
        """Scenarios refer to the rulebook by this name."""
        return str(self.written["name"])

    def rulebook(self, context: Context | None, only: Collection[str] = ()) -> Rulebook:
        """Check the content, or `only` these keys of it, and return the rulebook.

        A fault is blamed on the scenario if the rulebook is sound without the scenario's overrides.
        """

        def check(content: Toml, where: Path, prefix: str = "") -> Rulebook:
            if only:
                content = {key: value for key, value in content.items() if key in only}
            return validated_rulebook(content, str(where), context, prefix)

        if self.changed_in is None:
            return check(self.content, self.path)
        try:
            return check(self.content, self.changed_in, prefix=f"rulebook.{self.name}.")
        except InputError:
            check(self.written, self.path)
            raise


def listing_layer(layers: Sequence[Layer]) -> Layer:
    """Return the scenario file whose list of rulebooks counts, which is the last that has one."""
    for layer in reversed(layers):
        if layer.file.rulebooks is not None:
            return layer
    return layers[-1]


def read_sources(layers: Sequence[Layer], findings: Findings) -> list[Source]:
    """Read the files of a scenario's rulebooks. An included one stands before the one that includes it."""
    listing = listing_layer(layers)
    if not listing.file.rulebooks:
        raise InputError(f"{listing.path}, key rulebooks: expected a list of shipped names or of paths.")
    reader = _Reader(layers, findings)
    for name in listing.file.rulebooks:
        with findings.collecting():
            reader.read(shipped_or_own("rulebooks", name, listing.folder, f"{listing.path}, key rulebooks"))
    findings.raise_errors()

    sources = list(reader.sources.values())
    _check_names_differ(sources, findings)
    _check_overrides(sources, layers, findings)
    findings.raise_errors()
    return sources


class _Reader:
    """Follows `include` from file to file, and reads each once."""

    def __init__(self, layers: Sequence[Layer], findings: Findings) -> None:
        self.sources: dict[Path, Source] = {}  # by resolved path
        self._layers = layers
        self._findings = findings

    def read(self, path: Path, including: tuple[Path, ...] = ()) -> None:
        """Add a rulebook after those that it includes. `including` is the chain of files that led to it."""
        resolved = path.resolve()
        if resolved in including:
            cycle = " includes ".join(step.name for step in (*including, path))
            raise InputError(f"{path}, key include: the files form a cycle: {cycle}.")
        if len(including) > MAX_DEPTH:
            raise InputError(f"{path}, key include: the chain of files is deeper than the limit of {MAX_DEPTH}.")
        if resolved in self.sources:
            return

        written = read_toml(path, self._findings)
        head = validated_rulebook({key: written[key] for key in _HEAD_KEYS if key in written}, str(path))
        content, changed_in = self._overridden(head.name, written)

        included = [shipped_or_own("rulebooks", name, path.parent, f"{path}, key include") for name in head.include]
        for other in included:
            self.read(other, (*including, resolved))
        includes = tuple(other.resolve() for other in included)

        if head.network:
            network: Path | None = shipped_or_own("networks", head.network, path.parent, f"{path}, key network")
        else:
            network = last_given(*(self.sources[other].network for other in includes))
        self.sources[resolved] = Source(path, written, content, changed_in, network, includes)

    def _overridden(self, name: str, written: Toml) -> tuple[Toml, Path | None]:
        content = written
        changed_in = None
        for layer in self._layers:
            if name in layer.file.rulebook:
                content = merged(content, layer.file.rulebook[name])
                changed_in = layer.path
        return content, changed_in


def _check_names_differ(sources: list[Source], findings: Findings) -> None:
    paths: dict[str, Path] = {}
    for source in sources:
        first = paths.setdefault(source.name, source.path)
        if first != source.path:
            findings.error(f"{source.path}, key name: {source.name!r}: expected a name of its own, but {first} has it")


def _check_overrides(sources: list[Source], layers: Sequence[Layer], findings: Findings) -> None:
    names = list(dict.fromkeys(source.name for source in sources))
    for layer in layers:
        for name, overrides in layer.file.rulebook.items():
            where = f"{layer.path}, key rulebook.{name}"
            if name not in names:
                findings.error(f"{where}: expected one of the rulebooks {', '.join(names)}.{suggestion(name, names)}")
            for key in sorted(overrides.keys() & _HEAD_KEYS):
                findings.error(f"{where}.{key}: cannot be changed here. Set `rulebooks`, `network` or `prices` instead")
