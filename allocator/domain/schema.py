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
    """A model is a table of a file. It cannot be changed, and refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


@dataclass(frozen=True)
class Context:
    """The context is what a model needs from outside its own table in order to be validated."""

    network: Network
    sections: Mapping[str, object] = field(default_factory=dict)  # the rulebook's `[sections]`, as written
    max_dwell_min: int | None = None  # the scenario's setting


@dataclass(frozen=True)
class Section:
    """A section is one or more stretches of line."""

    stretches: tuple[tuple[str, ...], ...]  # every point of each
    edges: frozenset[Edge]  # in both directions

    def __repr__(self) -> str:
        return f"Section({self.stretches})"


def _point(text: str, info: ValidationInfo) -> str:
    assert isinstance(info.context, Context)
    return info.context.network.require(text)


def _section(written: object, info: ValidationInfo) -> Section:
    assert isinstance(info.context, Context)
    network = info.context.network
    stretches = []
    for points in _lists_of_points(written, info.context.sections):
        stretches.append(network.way_through(network.require(str(point)) for point in points))
    forward = {edge for points in stretches for edge in pairwise(points)}
    backward = {(end, start) for start, end in forward}
    return Section(tuple(stretches), frozenset(forward | backward))


def _lists_of_points(written: object, named: Mapping[str, object]) -> list[Any]:
    """A section is written as a list of points, as a list of such lists, or as a name for either."""
    if isinstance(written, str):
        if written not in named:
            raise ValueError(f"[sections] has no {written!r}.{suggestion(written, named)}")
        written = named[written]
    lists: list[Any] = [written]
    if isinstance(written, list) and written and isinstance(written[0], list):
        lists = written
    for points in lists:
        if not isinstance(points, list) or len(set(map(str, points))) < 2:
            raise ValueError("expected a list of two or more points, a list of such lists, or a name from [sections]")
    return lists


Code = Annotated[str, AfterValidator(_point)]  # of a point, which a file may also give by name
AnySection = Annotated[Section, PlainValidator(_section)]
Hours = Annotated[Window, PlainValidator(Window.parse)]  # such as "Mo-Fr 06:00-20:00"
WholeNumber = Annotated[int, Field(ge=0, le=1_000_000, strict=True)]
Minutes = Annotated[int, Field(ge=0, le=720, strict=True)]
