"""Constructs requests, the same for the same seed. The lines are in demand.toml.

The demand of a seed depends on the order of the random draws, so published figures change if that order does.
"""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

PLAN = tomllib.loads(Path(__file__).with_name("demand.toml").read_text(encoding="utf-8"))
FIRST_DAY: date = PLAN["first_day"]
LAST_DAY: date = PLAN["last_day"]
ALL_DAYS = [FIRST_DAY + timedelta(day) for day in range((LAST_DAY - FIRST_DAY).days + 1)]

CsvRow = dict[str, str]

_WEEKDAYS = ["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"]
_FREIGHT_APPLICANTS = 14
_FREIGHT_WEIGHT_BY_HOUR = [3] * 5 + [2] * 15 + [3] * 4  # more at night
_SPLITS_OF_THE_WEEK = [["daily"], ["daily"], ["Mo-Fr", "Sa+So"], ["Mo-Do", "Fr+So", "Sa"]]
_SHORTEST_PERIOD_DAYS = 28


class TimedPoint(NamedTuple):
    """A point of a route, with its time in minutes."""

    point: str
    minute: int


@dataclass(frozen=True)
class ConstructedTrain:
    """A made-up train, which can be written as a request or in any format that the product imports."""

    id: str
    applicant: str
    type: str
    route: list[TimedPoint]
    km: int
    weekdays: str = "daily"
    first_day: date = FIRST_DAY
    last_day: date = LAST_DAY
    excluded: tuple[date, ...] = ()
    kind: str = "service"
    demoted: bool = False

    @property
    def dates(self) -> list[date]:
        """The dates on which the train runs."""
        weekdays = _weekday_numbers(self.weekdays)
        period = (day for day in ALL_DAYS if self.first_day <= day <= self.last_day)
        return [day for day in period if day.weekday() in weekdays and day not in self.excluded]

    def row(self) -> CsvRow:
        """Return the train's row in a requests file."""
        rates = PLAN["eur_per_km"]
        fee = rates.get(self.kind, rates[self.type]) * self.km * len(self.dates)
        is_passenger_service = self.type != "GV" and self.kind == "service"
        return {
            "id": self.id,
            "applicant": self.applicant,
            "type": self.type,
            "kind": self.kind,
            "days": self.weekdays,
            "first_day": str(self.first_day),
            "last_day": str(self.last_day),
            "excluded_days": " ".join(map(str, self.excluded)),
            "route": route_text(self.route),
            "fee_eur": f"{fee:.2f}",
            "demoted": "yes" if self.demoted else "",
            "priority": "clock-face" if is_passenger_service else "",
        }


class _Direction(NamedTuple):
    """One direction of a line of demand.toml."""

    name: str
    line: dict[str, Any]
    route: list[TimedPoint]  # with the minutes since the departure

    def route_at(self, departure: int, slowness: float = 1) -> list[TimedPoint]:
        return [TimedPoint(point, departure + round(minute * slowness)) for point, minute in self.route]


def clock(minutes: int) -> str:
    """Write minutes after midnight as a time, such as 08:05."""
    return f"{minutes // 60:02}:{minutes % 60:02}"


def route_text(route: list[TimedPoint], joint: str = ">") -> str:
    """Write a route as a requests file has it."""
    return f" {joint} ".join(f"{point} {clock(minute)}" for point, minute in route)


def generate(seed: int, load: float = 1) -> list[ConstructedTrain]:
    """Construct the usual demand: about 2,300 requests at load 1, with more freight than the caps allow."""
    random = Random(seed)
    return [*_regional(random, load), *_long_distance(random, load), *freight(random, load)]


def rush(seed: int, count: int) -> list[CsvRow]:
    """Construct freight on one line, all within one hour and with little room to move: few requests, many conflicts."""
    random = Random(seed)
    direction = next(_directions("freight"))
    rows = []
    for number in range(count):
        departure = 10 * 60 + random.randrange(60)
        train = _freight_train(random, direction, number, departure)
        rows.append(train.row() | {"max_early_min": "10", "max_late_min": "10"})
    return rows


def unlimited(seed: int, count: int) -> list[CsvRow]:
    """Construct the rest of a national timetable: trains between made-up places, which no rule limits."""
    random = Random(seed)
    rows = []
    for number in range(count):
        first_town = random.randrange(5000)
        departure = random.randrange(24 * 60)
        leg_minutes = random.randint(4, 25)
        stops = random.randint(2, 12)
        route = [TimedPoint(f"Town {first_town + stop}", departure + stop * leg_minutes) for stop in range(stops)]
        train = ConstructedTrain(
            id=f"elsewhere-{number}",
            applicant=f"Railway {number % 200}",
            type=random.choices(["NV", "FV", "GV"], [70, 5, 25])[0],
            route=route,
            km=leg_minutes * stops,
            weekdays=random.choice(["daily", "Mo-Fr", "Sa+So"]),
        )
        rows.append(train.row() | {"route": route_text(route, "~")})
    return rows


def freight(random: Random, load: float) -> Iterator[ConstructedTrain]:
    """Construct the freight trains of all lines."""
    for direction in _directions("freight"):
        for number in range(round(direction.line["trains"] * load)):
            (hour,) = random.choices(range(24), _FREIGHT_WEIGHT_BY_HOUR)
            yield _freight_train(random, direction, number, hour * 60 + random.randrange(60))


def _weekday_numbers(pattern: str) -> set[int]:
    if pattern == "daily":
        return set(range(7))
    numbers: set[int] = set()
    for span in pattern.split("+"):
        names = span.split("-")
        numbers.update(range(_WEEKDAYS.index(names[0]), _WEEKDAYS.index(names[-1]) + 1))
    return numbers


def _directions(group: str) -> Iterator[_Direction]:
    for name, line in PLAN[group].items():
        out = [TimedPoint(point, minute) for point, minute in line["way"].items()]
        back = [TimedPoint(point, out[-1].minute - minute) for point, minute in reversed(out)]
        yield _Direction(f"{name}-out", line, out)
        yield _Direction(f"{name}-back", line, back)


def _departures(random: Random, hours: range, load: float) -> Iterator[int]:
    """Yield the same minute of each hour. Above load 1 further series join, each at a minute of its own."""
    wanted = round(len(hours) * load)
    for done in range(0, wanted, len(hours)):
        minute = random.randrange(60)
        served_hours = random.sample(hours, min(len(hours), wanted - done))
        for hour in sorted(served_hours):
            yield hour * 60 + minute


def _regional(random: Random, load: float) -> Iterator[ConstructedTrain]:
    for direction in _directions("regional"):
        region = direction.name.split("-")[0]
        for number, departure in enumerate(_departures(random, range(4, 24), load)):
            yield ConstructedTrain(
                id=f"{direction.name}-{number}",
                applicant=f"Regional {region}",
                type="NV",
                route=direction.route_at(departure),
                km=direction.line["km"],
                weekdays="Mo-Fr" if departure < 5 * 60 else "daily",
                kind="empty" if random.random() < 0.05 else "service",
            )


def _long_distance(random: Random, load: float) -> Iterator[ConstructedTrain]:
    for direction in _directions("long_distance"):
        interval = direction.line["every_hours"]
        hours = range(5 + random.randrange(interval), 22, interval)
        for number, departure in enumerate(_departures(random, hours, load)):
            for variant, (first_day, last_day, weekdays) in enumerate(_variants(random)):
                yield ConstructedTrain(
                    id=f"{direction.name}-{number}-{variant}",
                    applicant="Long distance",
                    type="FV",
                    route=direction.route_at(departure + random.choice([0, 0, 0, -2, 3])),
                    km=random.randint(*direction.line["km"]),
                    weekdays=weekdays,
                    first_day=first_day,
                    last_day=last_day,
                )


def _variants(random: Random) -> list[tuple[date, date, str]]:
    """Split the year into seasons and some of those by weekday. Return each first day, last day and weekdays."""
    later_starts = sorted(random.sample(PLAN["season_starts"], random.randint(1, 4)))
    variants = []
    for start, next_start in pairwise([FIRST_DAY, *later_starts, LAST_DAY + timedelta(1)]):
        for weekdays in random.choice(_SPLITS_OF_THE_WEEK):
            variants.append((start, next_start - timedelta(1), weekdays))
    return variants


def _freight_train(random: Random, direction: _Direction, number: int, departure: int) -> ConstructedTrain:
    applicant = random.randrange(_FREIGHT_APPLICANTS)
    weight_by_weekdays = PLAN["freight_days"]
    train = ConstructedTrain(
        id=f"{direction.name}-{number}",
        applicant=f"Freight {applicant}",
        type="GV",
        route=direction.route_at(departure, slowness=random.uniform(0.95, 1.25)),
        km=random.randint(*direction.line["km"]),
        weekdays=random.choices(list(weight_by_weekdays), list(weight_by_weekdays.values()))[0],
        kind="light-engine" if random.random() < 0.06 else "service",
        demoted=applicant == 0,
    )
    if random.random() < 0.3:
        first = random.randrange(len(ALL_DAYS) - _SHORTEST_PERIOD_DAYS)
        last_day = random.choice(ALL_DAYS[first + _SHORTEST_PERIOD_DAYS - 1 :])
        train = replace(train, first_day=ALL_DAYS[first], last_day=last_day)
    if random.random() < 0.2:
        excluded = random.sample(train.dates, random.randint(1, 3))
        train = replace(train, excluded=tuple(sorted(excluded)))
    return train
