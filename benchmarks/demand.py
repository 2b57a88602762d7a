"""Constructed requests, the same for the same seed. The lines are in demand.toml."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

PLAN = tomllib.loads(Path(__file__).with_name("demand.toml").read_text(encoding="utf-8"))
FIRST_DAY: date = PLAN["first_day"]
LAST_DAY: date = PLAN["last_day"]
ALL_DAYS = [FIRST_DAY + timedelta(day) for day in range((LAST_DAY - FIRST_DAY).days + 1)]

Row = dict[str, str]
Way = list[tuple[str, int]]
"""Each point with its time in minutes."""

_WEEKDAYS = ["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"]
_FREIGHT_APPLICANTS = 14
_NIGHT_WEIGHTS = [3] * 5 + [2] * 15 + [3] * 4


@dataclass(frozen=True)
class Train:
    id: str
    applicant: str
    type: str
    way: Way
    km: int
    weekdays: str = "daily"
    first_day: date = FIRST_DAY
    last_day: date = LAST_DAY
    excluded: tuple[date, ...] = ()
    kind: str = "service"
    demoted: bool = False

    @property
    def dates(self) -> list[date]:
        weekdays = _weekdays(self.weekdays)
        period = (day for day in ALL_DAYS if self.first_day <= day <= self.last_day)
        return [day for day in period if day.weekday() in weekdays and day not in self.excluded]

    def row(self) -> Row:
        rates = PLAN["eur_per_km"]
        return {
            "id": self.id,
            "applicant": self.applicant,
            "type": self.type,
            "kind": self.kind,
            "days": self.weekdays,
            "first_day": str(self.first_day),
            "last_day": str(self.last_day),
            "excluded_days": " ".join(map(str, self.excluded)),
            "route": route_text(self.way),
            "fee_eur": f"{rates.get(self.kind, rates[self.type]) * self.km * len(self.dates):.2f}",
            "demoted": "yes" if self.demoted else "",
            "priority": "clock-face" if self.type != "GV" and self.kind == "service" else "",
        }


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def route_text(way: Way, joint: str = ">") -> str:
    return f" {joint} ".join(f"{point} {clock(minutes)}" for point, minutes in way)


def generate(seed: int, load: float = 1) -> list[Train]:
    """About 2,300 requests at load 1, with more freight than the caps allow."""
    random = Random(seed)
    return [*_regional(random, load), *_long_distance(random, load), *freight(random, load)]


def rush(seed: int, count: int) -> list[Row]:
    """Freight on one line, all within one hour and with little room to move: few requests, many conflicts."""
    random = Random(seed)
    name, line, way = next(_directions("freight"))
    trains = (_freight_train(random, f"{name}-{at}", line, way, 600 + random.randrange(60)) for at in range(count))
    return [train.row() | {"max_early_min": "10", "max_late_min": "10"} for train in trains]


def unlimited(seed: int, count: int) -> list[Row]:
    """The rest of a national timetable: trains between made-up places, which no rule limits."""
    random, rows = Random(seed), []
    for number in range(count):
        first, start, leg = random.randrange(5000), random.randrange(24 * 60), random.randint(4, 25)
        way = [(f"Town {first + stop}", start + stop * leg) for stop in range(random.randint(2, 12))]
        traffic = random.choices(["NV", "FV", "GV"], [70, 5, 25])[0]
        days = random.choice(["daily", "Mo-Fr", "Sa+So"])
        train = Train(f"elsewhere-{number}", f"Railway {number % 200}", traffic, way, leg * len(way), days)
        rows.append(train.row() | {"route": route_text(way, "~")})
    return rows


def _weekdays(pattern: str) -> set[int]:
    if pattern == "daily":
        return set(range(7))
    spans = [[_WEEKDAYS.index(name) for name in span.split("-")] for span in pattern.split("+")]
    return {day for span in spans for day in range(span[0], span[-1] + 1)}


def _directions(group: str) -> Iterator[tuple[str, dict[str, Any], Way]]:
    for name, line in PLAN[group].items():
        way = list(line["way"].items())
        yield f"{name}-out", line, way
        yield f"{name}-back", line, [(point, way[-1][1] - minutes) for point, minutes in reversed(way)]


def _timed(way: Way, departure: int, slowness: float = 1) -> Way:
    return [(point, departure + round(minutes * slowness)) for point, minutes in way]


def _departures(random: Random, hours: range, load: float) -> Iterator[int]:
    """At the same minute of each hour. Above load 1 further series join, each at a minute of its own."""
    wanted = round(len(hours) * load)
    for done in range(0, wanted, len(hours)):
        minute = random.randrange(60)
        yield from (hour * 60 + minute for hour in sorted(random.sample(hours, min(len(hours), wanted - done))))


def _regional(random: Random, load: float) -> Iterator[Train]:
    for name, line, way in _directions("regional"):
        for at, departure in enumerate(_departures(random, range(4, 24), load)):
            days = "Mo-Fr" if departure < 5 * 60 else "daily"
            kind = "empty" if random.random() < 0.05 else "service"
            applicant = f"Regional {name.split('-')[0]}"
            yield Train(f"{name}-{at}", applicant, "NV", _timed(way, departure), line["km"], days, kind=kind)


def _long_distance(random: Random, load: float) -> Iterator[Train]:
    for name, line, way in _directions("long_distance"):
        hours = range(5 + random.randrange(line["every_hours"]), 22, line["every_hours"])
        for at, departure in enumerate(_departures(random, hours, load)):
            starts = [FIRST_DAY, *sorted(random.sample(PLAN["season_starts"], random.randint(1, 4)))]
            variants = [
                (first, following - timedelta(1), days)
                for first, following in pairwise([*starts, LAST_DAY + timedelta(1)])
                for days in random.choice([["daily"], ["daily"], ["Mo-Fr", "Sa+So"], ["Mo-Do", "Fr+So", "Sa"]])
            ]
            for variant, (first, last, days) in enumerate(variants):
                timed, km = _timed(way, departure + random.choice([0, 0, 0, -2, 3])), random.randint(*line["km"])
                yield Train(f"{name}-{at}-{variant}", "Long distance", "FV", timed, km, days, first, last)


def freight(random: Random, load: float) -> Iterator[Train]:
    for name, line, way in _directions("freight"):
        for at in range(round(line["trains"] * load)):
            departure = random.choices(range(24), _NIGHT_WEIGHTS)[0] * 60 + random.randrange(60)
            yield _freight_train(random, f"{name}-{at}", line, way, departure)


def _freight_train(random: Random, name: str, line: dict[str, Any], way: Way, departure: int) -> Train:
    applicant = random.randrange(_FREIGHT_APPLICANTS)
    train = Train(
        id=name,
        applicant=f"Freight {applicant}",
        type="GV",
        way=_timed(way, departure, random.uniform(0.95, 1.25)),
        km=random.randint(*line["km"]),
        weekdays=random.choices(list(PLAN["freight_days"]), list(PLAN["freight_days"].values()))[0],
        kind="light-engine" if random.random() < 0.06 else "service",
        demoted=applicant == 0,
    )
    if random.random() < 0.3:
        first = random.randrange(len(ALL_DAYS) - 28)
        train = replace(train, first_day=ALL_DAYS[first], last_day=random.choice(ALL_DAYS[first + 27 :]))
    if random.random() < 0.2:
        train = replace(train, excluded=tuple(sorted(random.sample(train.dates, random.randint(1, 3)))))
    return train
