"""Which ways suit which trains, and how typed names are read. The values stand in `data/routing.toml`."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from allocator.domain.network.infrastructure import Equipment, LineUse
from allocator.domain.vocabulary import TrafficType


class Service(StrEnum):
    """The kinds of train that choose their ways differently."""

    FREIGHT = "freight"
    PASSENGER = "passenger"  # on conventional lines
    HIGH_SPEED = "high-speed"  # on whichever lines are fastest
    SECTION = "section"  # no train, but a section of a rulebook


class Profile(NamedTuple):
    """All that the way between two points depends on."""

    service: Service
    diesel: bool = False  # otherwise it keeps under the wires where it can

    @staticmethod
    def of(traffic: TrafficType, diesel: bool = False) -> "Profile":
        """Give the usual profile for a type of traffic."""
        return Profile(Service.FREIGHT if traffic is TrafficType.GV else Service.PASSENGER, diesel)


SECTIONS = Profile(Service.SECTION, diesel=True)
"""How a rulebook's sections are laid: along the lines that carry the passenger trains, with or without wires."""


class _Values(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class ServicePreferences(_Values):
    """What a kilometre counts as for one kind of train, by the line that it lies on."""

    uses: Mapping[LineUse, float] = {}
    high_speed_line: float = 1
    barred: tuple[LineUse, ...] = ()
    usual_kmh: float | None = None
    longest_way_under_wires: float | None = None


class NameWords(_Values):
    """The words of station names that people abbreviate or leave out."""

    main_station: str = ""
    facilities: tuple[str, ...] = ()
    fillers: tuple[str, ...] = ()
    abbreviations: Mapping[str, str] = {}


class Preferences(_Values):
    """The values of `data/routing.toml`. The defaults make every way the shortest one."""

    format: Literal[1] = 1
    reversal_km: float = 0
    reversal_degrees: float = 0
    high_speed_kmh: float = float("inf")
    single_track: float = 1
    unelectrified: float = 1
    core_detour: float = 1
    fastest_way_saves: float = 0
    fastest_way_length: float = 1
    unchecked_detour: float = 1
    services: Mapping[Service, ServicePreferences] = {}
    names: NameWords = NameWords()

    def of(self, service: Service) -> ServicePreferences:
        """Give the preferences of one kind of train."""
        return self.services.get(service) or ServicePreferences()

    def is_high_speed(self, equipment: Equipment) -> bool:
        """Tell whether a piece of line belongs to a high-speed line."""
        return equipment.use is LineUse.HIGH_SPEED or (equipment.speed_kmh or 0) >= self.high_speed_kmh

    def bars(self, service: Service, equipment: Equipment) -> bool:
        """Whether such a train takes such a line only to reach a named point."""
        use = equipment.use
        if use is LineUse.PASSENGER and self.is_high_speed(equipment):
            use = LineUse.HIGH_SPEED
        return use in self.of(service).barred

    def factor(self, service: Service, equipment: Equipment) -> float:
        """What a kilometre of such a line counts as for such a train, apart from bars and wires."""
        own = self.of(service)
        factor = own.uses.get(equipment.use, 1)
        if equipment.tracks == 1:
            factor *= self.single_track
        if self.is_high_speed(equipment):
            factor *= own.high_speed_line
        if own.usual_kmh and equipment.speed_kmh:
            factor *= own.usual_kmh / equipment.speed_kmh
        return factor
