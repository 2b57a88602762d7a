"""This module reads a scenario file as it is written, and the chain of files that it extends."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from allocator.domain.errors import InputError
from allocator.domain.rulebook import Settings
from allocator.domain.schema import Minutes, Model, WholeNumber
from allocator.formats.io.dates import parse_moment
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import path_from
from allocator.formats.io.size_limits import MAX_DEPTH
from allocator.formats.io.toml_file import Toml, is_valid, keys_meant, read_toml, validated
from allocator.formats.requests.columns import parse_type

T = TypeVar("T")


def _as_list(value: object) -> object:
    """Let a single value stand for a list of one."""
    return [value] if isinstance(value, str | int) else value


def _number_as_text(value: object) -> object:
    """Let an id such as 4711 stand without quotation marks."""
    return str(value) if type(value) is int else value


def _cap_column(value: object) -> str:
    if str(value).strip().lower() == "gelv":
        return "GelV"
    try:
        return parse_type(str(value))
    except ValueError:
        raise ValueError("expected one of NV, FV, GV, GelV") from None


def _cancellation(value: object) -> bool | datetime:
    if isinstance(value, bool | datetime):
        return value
    try:
        return parse_moment(str(value))
    except ValueError:
        raise ValueError("expected true, or a date and time such as 2026-08-03 14:30:00") from None


Id = Annotated[str, BeforeValidator(_number_as_text)]
Ids = Annotated[tuple[Id, ...], BeforeValidator(_as_list)]
Names = Annotated[tuple[Annotated[str, Field(min_length=1)], ...], BeforeValidator(_as_list)]
Hour = Annotated[int, Field(ge=0, le=23, strict=True)]


class CapChange(Model):
    """A scenario raises, lowers or sets a cap with one such entry of `[[caps]]`."""

    section: Names  # a cap's id, or its two ends
    hours: Annotated[tuple[Hour, ...], BeforeValidator(_as_list)] = tuple(range(24))
    type: Annotated[str, PlainValidator(_cap_column)]
    add: Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True)] | None = None
    set: WholeNumber | None = None

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if (self.add is None) == (self.set is None):
            raise ValueError("give either `add` or `set`")
        if not self.hours:
            raise ValueError("`hours` is empty; leave it out to change all hours")
        return self


class WrittenNotice(Model):
    """An entry of `[[notices]]` tells what has changed for a train since its request."""

    id: Id
    cancelled: Annotated[bool | datetime, PlainValidator(_cancellation)] = False
    move_early_min: Minutes = 0
    move_late_min: Minutes = 0
    late_min: Annotated[int, Field(ge=0, le=10_080, strict=True)] = 0


class Variation(Model):
    """An entry of `[[vary]]` gives the values that a sweep tries for one dotted key."""

    key: str
    values: Annotated[tuple[Any, ...], Field(min_length=1)]


class ScenarioFile(Model):
    """A scenario file has these keys. The values are its own, without those that it inherits."""

    format: Literal[1] = 1
    name: str = ""
    extends: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    rulebooks: Names | None = None
    network: str | None = None
    prices: str | None = None
    requests: Names = ()
    applicants: Names = ()
    contracts: Names = ()
    settings: Settings = Settings()
    withdraw: Ids = ()
    cancel: Ids = ()
    notices: tuple[WrittenNotice, ...] = ()
    caps: tuple[CapChange, ...] = ()
    closures: tuple[dict[str, Any], ...] = ()  # checked once the network is known
    switch_off: Names = ()
    rulebook: dict[str, dict[str, Any]] = {}
    vary: tuple[Variation, ...] = ()


@dataclass(frozen=True)
class Layer:
    """A layer is one file in a chain of scenario files that extend one another.

    If the file is faulty, `file` holds what is sound in it, so that checking can go on.
    """

    path: Path
    file: ScenarioFile
    unsound: frozenset[str] = frozenset()  # the keys that are left out of `file`, in whole or in part
    gaps: Mapping[str, set[int]] = field(default_factory=dict)  # by key, the positions of entries left out of its list

    @property
    def folder(self) -> Path:
        """The paths in the file start from this folder."""
        return self.path.parent

    def paths(self, written: tuple[str, ...]) -> list[Path]:
        """Give the paths that names in this file stand for."""
        return [path_from(self.folder, name) for name in written]

    def numbered(self, key: str, entries: tuple[T, ...]) -> Iterator[tuple[int, T]]:
        """Pair the sound entries of a list with their positions in the file, where the faulty ones count too."""
        gaps = self.gaps.get(key, set())
        positions = (at for at in count() if at not in gaps)
        return zip(positions, entries, strict=False)


def any_unsound(layers: Sequence[Layer], *keys: str) -> bool:
    """Tell whether any of the files has a fault in any of these keys."""
    return any(layer.unsound.intersection(keys) for layer in layers)


def read_layers(path: Path, values: Mapping[str, Any], findings: Findings) -> list[Layer]:
    """Read a scenario file and all that it extends, and give the base first. `values` replace the file's own."""
    content = read_toml(path, findings)
    for key, value in values.items():
        _set_dotted_key(content, key, value, path)
    layers = [_layer(path, content, findings)]

    while layers[0].file.extends is not None:
        base_path = path_from(layers[0].folder, layers[0].file.extends)
        _check_may_extend(layers, base_path)
        layers.insert(0, _layer(base_path, read_toml(base_path, findings), findings))
    if "extends" in layers[0].unsound:
        findings.raise_errors()  # without its base, little of a what-if can be judged
    return layers


def _check_may_extend(layers: Sequence[Layer], base_path: Path) -> None:
    where = f"{layers[0].path}, key extends"
    if os.path.isfile(base_path) and any(base_path.samefile(layer.path) for layer in layers):
        names = [layer.path.name for layer in reversed(layers)]
        cycle = " extends ".join([*names, base_path.name])
        raise InputError(f"{where}: the files form a cycle: {cycle}.")
    if len(layers) > MAX_DEPTH:
        raise InputError(f"{where}: the chain of files is deeper than the limit of {MAX_DEPTH}.")


def _layer(path: Path, content: Toml, findings: Findings) -> Layer:
    with findings.collecting():
        return Layer(path, validated(ScenarioFile, content, str(path)))
    # The file is faulty, and its faults are now among the findings.
    return _sound_part(path, content)


def _sound_part(path: Path, content: Toml) -> Layer:
    """Make a layer of the keys, and the entries of lists, that are valid each on its own."""
    sound: Toml = {}
    unsound = keys_meant(ScenarioFile, content)
    gaps: dict[str, set[int]] = {}
    for key in content.keys() & ScenarioFile.model_fields.keys():
        value = content[key]
        if _is_valid_value(key, value):
            sound[key] = value
            continue
        unsound.add(key)
        if isinstance(value, list) and _is_valid_value(key, []):
            gaps[key] = {at for at, entry in enumerate(value) if not _is_valid_value(key, [entry])}
            sound[key] = [entry for at, entry in enumerate(value) if at not in gaps[key]]
    return Layer(path, validated(ScenarioFile, sound, str(path)), frozenset(unsound), gaps)


def _is_valid_value(key: str, value: object) -> bool:
    return is_valid(ScenarioFile, {key: value})


def _set_dotted_key(content: Toml, key: str, value: object, path: Path) -> None:
    """Set a key such as `caps.0.add`. A number in it is a position in a list, counted from 0."""
    *parents, last = key.split(".")
    container: Any = content
    try:
        for part in parents:
            container = container[int(part)] if isinstance(container, list) else container.setdefault(part, {})
        if isinstance(container, list):
            container[int(last)] = value
        else:
            container[last] = value
    except (ValueError, IndexError, TypeError, AttributeError):
        raise InputError(
            f"{path}, key vary: {key!r} leads to no value of this file. "
            "Expected a key such as 'settings.headway_min', or 'caps.0.add' for the first [[caps]]."
        ) from None
