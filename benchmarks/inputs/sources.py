"""Writes constructed trains in each format that the product reads."""

from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path

from allocator.formats.io.table_out import Table, write_table
from allocator.formats.network.loading import load_network
from benchmarks.demand import ALL_DAYS, FIRST_DAY, LAST_DAY, ConstructedTrain, CsvRow, TimedPoint, clock
from benchmarks.inputs.cases import keys_of, write_case, write_keys, write_rows

_DAY_MINUTES = 24 * 60


def as_csv(folder: Path, trains: list[ConstructedTrain]) -> Path:
    """Write a scenario with its requests in CSV, and return the scenario file."""
    return write_case(folder, (train.row() for train in trains))


def as_xlsx(folder: Path, trains: list[ConstructedTrain]) -> Path:
    """Write a scenario with its requests in a workbook, and return the scenario file."""
    keys = keys_of(as_csv(folder, trains[:1]))
    rows = [train.row() for train in trains]
    table = Table(list(rows[0]), [list(row.values()) for row in rows])
    write_table(table, folder / "requests.xlsx", "xlsx")
    return write_keys(folder, keys | {"requests": ["requests.xlsx"]})


def as_gtfs(folder: Path, trains: list[ConstructedTrain]) -> Path:
    """Write a GTFS feed, and return its folder."""
    routes = [{"route_id": type, "route_short_name": type, "route_type": "2"} for type in ("NV", "FV", "GV")]
    trips = [{"route_id": train.type, "service_id": train.id, "trip_id": train.id} for train in trains]
    dates = [
        {"service_id": train.id, "date": f"{day:%Y%m%d}", "exception_type": "1"}
        for train in trains
        for day in train.dates
    ]
    write_rows(folder / "agency.txt", [{"agency_id": "a", "agency_name": "Constructed"}])
    write_rows(folder / "routes.txt", routes)
    write_rows(folder / "stops.txt", _gtfs_stops(trains))
    write_rows(folder / "trips.txt", trips)
    write_rows(folder / "calendar_dates.txt", dates)
    write_rows(folder / "stop_times.txt", _gtfs_stop_times(trains))
    return folder


def _gtfs_stops(trains: list[ConstructedTrain]) -> Iterator[CsvRow]:
    points = load_network("db").points
    for code in _points_of(trains):
        latitude, longitude = points[code].position or ("", "")
        yield {"stop_id": code, "stop_name": points[code].name, "stop_lat": str(latitude), "stop_lon": str(longitude)}


def _gtfs_stop_times(trains: list[ConstructedTrain]) -> Iterator[CsvRow]:
    for train in trains:
        for sequence, stop in enumerate(train.route):
            time = f"{clock(stop.minute)}:00"
            yield {
                "trip_id": train.id,
                "stop_id": stop.point,
                "stop_sequence": str(sequence),
                "arrival_time": time,
                "departure_time": time,
            }


def as_railml(folder: Path, trains: list[ConstructedTrain]) -> Path:
    """Write a railML 2 timetable, and return its file."""
    points = "".join(f'<ocp id="{code}" code="{code}"/>' for code in sorted(_points_of(trains)))
    periods = "".join(f'<operatingPeriod id="p-{train.id}" bitMask="{_bitmap(train.dates)}"/>\n' for train in trains)
    parts = "".join(_railml_part(train, number) for number, train in enumerate(trains, start=1))
    folder.mkdir(parents=True)
    file = folder / "timetable.xml"
    file.write_text(
        '<railml version="2.4" xmlns="https://www.railml.org/schemas/2018">'
        f"<infrastructure><operationControlPoints>{points}</operationControlPoints></infrastructure><timetable>"
        f'<timetablePeriods><timetablePeriod id="t" startDate="{FIRST_DAY}" endDate="{LAST_DAY}"/></timetablePeriods>'
        f"<operatingPeriods>{periods}</operatingPeriods><trainParts>{parts}</trainParts></timetable></railml>",
        encoding="utf-8",
    )
    return file


def _railml_part(train: ConstructedTrain, number: int) -> str:
    calls = "".join(_railml_call(stop) for stop in train.route)
    return (
        f'<trainPart id="{train.id}" trainNumber="{number}"><operatingPeriodRef ref="p-{train.id}"/>'
        f"<ocpsTT>{calls}</ocpsTT></trainPart>\n"
    )


def _railml_call(stop: TimedPoint) -> str:
    day, time = _day_and_time(stop)
    times = f'arrival="{time}" arrivalDay="{day}" departure="{time}" departureDay="{day}"'
    return f'<ocpTT ocpRef="{stop.point}"><times scope="scheduled" {times}/></ocpTT>'


def as_taf(folder: Path, trains: list[ConstructedTrain]) -> Path:
    """Write a TAF-TSI PathRequestMessage for each train, and return their folder."""
    points = load_network("db").points
    folder.mkdir(parents=True)
    for number, train in enumerate(trains):
        journey = "".join(
            _taf_location(stop, points[stop.point].location_code, is_last=stop == train.route[-1])
            for stop in train.route
        )
        (folder / f"{number}.xml").write_text(
            '<PathRequestMessage xmlns="http://www.era.europa.eu/schemes/TAFTSI/3.5">'
            "<Identifiers><PlannedTransportIdentifiers><ObjectType>PR</ObjectType><Company>9901</Company>"
            f"<Core>{number:012}</Core></PlannedTransportIdentifiers></Identifiers><PathInformation>{journey}"
            f"<PlannedCalendar><BitmapDays>{_bitmap(train.dates)}</BitmapDays><ValidityPeriod>"
            f"<StartDateTime>{FIRST_DAY}T00:00:00</StartDateTime><EndDateTime>{LAST_DAY}T00:00:00</EndDateTime>"
            "</ValidityPeriod></PlannedCalendar></PathInformation></PathRequestMessage>",
            encoding="utf-8",
        )
    return folder


def _taf_location(stop: TimedPoint, location_code: str, is_last: bool) -> str:
    country, number = location_code[:2], location_code[2:]
    day, time = _day_and_time(stop)
    qualifier = "ALA" if is_last else "ALD"
    return (
        f"<PlannedJourneyLocation><CountryCodeISO>{country}</CountryCodeISO>"
        f"<LocationPrimaryCode>{number}</LocationPrimaryCode><TimingAtLocation>"
        f'<Timing TimingQualifierCode="{qualifier}"><Time>{time}</Time>'
        f"<Offset>{day}</Offset></Timing></TimingAtLocation></PlannedJourneyLocation>"
    )


WRITERS: dict[str, Callable[[Path, list[ConstructedTrain]], Path]] = {
    "csv": as_csv,
    "xlsx": as_xlsx,
    "gtfs": as_gtfs,
    "railml": as_railml,
    "taf": as_taf,
}


def _points_of(trains: list[ConstructedTrain]) -> list[str]:
    return list(dict.fromkeys(stop.point for train in trains for stop in train.route))


def _day_and_time(stop: TimedPoint) -> tuple[int, str]:
    day, minute = divmod(stop.minute, _DAY_MINUTES)
    return day, f"{clock(minute)}:00"


def _bitmap(dates: list[date]) -> str:
    running = set(dates)
    return "".join("1" if day in running else "0" for day in ALL_DAYS)
