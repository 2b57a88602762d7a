"""One scenario file as written, and the chain of files that it extends."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import count, product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from allocator.domain.errors import InputError
from allocator.domain.rulebook import Settings
from allocator.domain.schema import Count, Minutes, Model
from allocator.formats.io.cells import parse_moment
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import path_from
from allocator.formats.io.size_limits import MAX_DEPTH, MAX_SWEEP_POINTS
from allocator.formats.io.toml_file import Toml, is_valid, keys_meant, read_toml, validated
from allocator.formats.requests.columns import parse_type

T = TypeVar("T")


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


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


Id = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Ids = Annotated[tuple[Id, ...], BeforeValidator(_listed)]
Names = Annotated[tuple[Annotated[str, Field(min_length=1)], ...], BeforeValidator(_listed)]
Hour = Annotated[int, Field(ge=0, le=23, strict=True)]


class CapChange(Model):
    section: Names  # a cap's id, or its two ends
    hours: Annotated[tuple[Hour, ...], BeforeValidator(_listed)] = tuple(range(24))
    type: Annotated[str, PlainValidator(_cap_column)]
    add: Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True)] | None = None
    set: Count | None = None

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if (self.add is None) == (self.set is None):
            raise ValueError("give either `add` or `set`")
        if not self.hours:
            raise ValueError("`hours` is empty; leave it out to change all hours")
        return self


class WrittenNotice(Model):
    id: Id
    cancelled: Annotated[bool | datetime, PlainValidator(_cancellation)] = False
    move_early_min: Minutes = 0
    move_late_min: Minutes = 0
    late_min: Annotated[int, Field(ge=0, le=10_080, strict=True)] = 0


class Variation(Model):
    key: str
    values: Annotated[tuple[Any, ...], Field(min_length=1)]


class ScenarioFile(Model):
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
    path: Path
    file: ScenarioFile
    # Of a faulty file, `file` holds what is sound, so that checking can go on.
    unsound: frozenset[str] = frozenset()  # keys that are left out, in whole or in part
    gaps: Mapping[str, set[int]] = field(default_factory=dict)  # the places of the entries left out of a list

    @property
    def folder(self) -> Path:
        return self.path.parent

    def paths(self, written: tuple[str, ...]) -> list[Path]:
        return [path_from(self.folder, name) for name in written]

    def numbered(self, key: str, entries: tuple[T, ...]) -> Iterator[tuple[int, T]]:
        """The entries of a list, with their places in the file."""
        return zip((at for at in count() if at not in self.gaps.get(key, ())), entries, strict=False)


def any_unsound(layers: Sequence[Layer], *keys: str) -> bool:
    return any(layer.unsound.intersection(keys) for layer in layers)


def _layer(path: Path, content: Toml, findings: Findings) -> Layer:
    with findings.collecting():
        return Layer(path, validated(ScenarioFile, content, str(path)))
    sound: Toml = {}
    unsound, gaps = keys_meant(ScenarioFile, content), {}
    for key in content.keys() & ScenarioFile.model_fields.keys():
        value = content[key]
        if is_valid(ScenarioFile, {key: value}):
            sound[key] = value
            continue
        unsound.add(key)
        if isinstance(value, list) and is_valid(ScenarioFile, {key: []}):
            gaps[key] = {at for at, entry in enumerate(value) if not is_valid(ScenarioFile, {key: [entry]})}
            sound[key] = [entry for at, entry in enumerate(value) if at not in gaps[key]]
    return Layer(path, validated(ScenarioFile, sound, str(path)), frozenset(unsound), gaps)


def read_layers(path: Path, values: Mapping[str, Any], findings: Findings) -> list[Layer]:
    """The file and all that it extends, the base first. `values` replace those of the file itself."""
    layers: list[Layer] = []
    while True:
        content = read_toml(path, findings)
        for key, value in () if layers else values.items():
            _put(content, key, value, path)
        layers.insert(0, _layer(path, content, findings))
        if "extends" in layers[0].unsound and layers[0].file.extends is None:
            findings.raise_errors()  # without its base, little of a what-if can be judged
        if layers[0].file.extends is None:
            return layers
        where, path = f"{path}, key extends", path_from(path.parent, layers[0].file.extends)
        if os.path.isfile(path) and any(path.samefile(layer.path) for layer in layers):
            cycle = " extends ".join([*(layer.path.name for layer in reversed(layers)), path.name])
            raise InputError(f"{where}: the files form a cycle: {cycle}.")
        if len(layers) > MAX_DEPTH:
            raise InputError(f"{where}: the chain of files is deeper than the limit of {MAX_DEPTH}.")


def _put(content: Toml, key: str, value: object, path: Path) -> None:
    """Set a dotted key. A number in it is a place in a list, counted from 0."""
    *parents, last = key.split(".")
    place: Any = content
    try:
        for part in parents:
            place = place[int(part)] if isinstance(place, list) else place.setdefault(part, {})
        place[int(last) if isinstance(place, list) else last] = value
    except (ValueError, IndexError, TypeError, AttributeError):
        raise InputError(
            f"{path}, key vary: {key!r} leads to no value of this file. "
            "Expected a key such as 'settings.headway_min', or 'caps.0.add' for the first [[caps]]."
        ) from None


def combinations(path: Path) -> list[dict[str, Any]]:
    """Every combination of the values that the file varies."""
    content = read_toml(path, Findings())
    variations = validated(ScenarioFile, {"vary": content.get("vary", [])}, str(path)).vary
    keys = [variation.key for variation in variations]
    for variation in variations:
        if keys.count(variation.key) > 1 or len(set(map(repr, variation.values))) < len(variation.values):
            raise InputError(f"{path}, key vary: {variation.key!r}: expected each key and each value once.")
    total = prod(len(variation.values) for variation in variations)
    if total > MAX_SWEEP_POINTS:
        raise InputError(f"{path}, key vary: gives {total:,} combinations, and the limit is {MAX_SWEEP_POINTS:,}.")
    lists = (variation.values for variation in variations)
    return [dict(zip(keys, values, strict=True)) for values in product(*lists)] if keys else []
