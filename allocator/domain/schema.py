"""Building blocks of the rulebook's models. Validate them with a `Context`, which turns names into codes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo

from allocator.domain.clock import Window
from allocator.domain.errors import suggestion
from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


@dataclass(frozen=True)
class Context:
    network: Network
    sections: Mapping[str, object] = field(default_factory=dict)  # the rulebook's `[sections]`, as written
    max_dwell_min: int | None = None  # the scenario's setting


@dataclass(frozen=True)
class Section:
    """One or more stretches of line."""

    stretches: tuple[tuple[str, ...], ...]  # every point of each
    edges: frozenset[Edge]  # in both directions

    def __repr__(self) -> str:
        return f"Section({self.stretches})"


def _point(text: str, info: ValidationInfo) -> str:
    assert isinstance(info.context, Context)
    return info.context.network.require(text)


def _section(written: object, info: ValidationInfo) -> Section:
    assert isinstance(info.context, Context)
    network, named = info.context.network, info.context.sections
    if isinstance(written, str):
        if written not in named:
            raise ValueError(f"[sections] has no {written!r}.{suggestion(written, named)}")
        written = named[written]
    lists: list[Any] = written if isinstance(written, list) and written and isinstance(written[0], list) else [written]
    if not all(isinstance(points, list) and len(set(map(str, points))) > 1 for points in lists):
        raise ValueError("expected a list of two or more points, a list of such lists, or a name from [sections]")
    stretches = tuple(network.way_through(network.require(str(point)) for point in points) for points in lists)
    forward = {edge for points in stretches for edge in pairwise(points)}
    return Section(stretches, frozenset(forward | {(b, a) for a, b in forward}))


Code = Annotated[str, AfterValidator(_point)]
AnySection = Annotated[Section, PlainValidator(_section)]
Hours = Annotated[Window, PlainValidator(Window.parse)]
Count = Annotated[int, Field(ge=0, le=1_000_000, strict=True)]
Minutes = Annotated[int, Field(ge=0, le=720, strict=True)]
