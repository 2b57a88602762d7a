"""The generated trains in each format that the product reads."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from allocator.formats.io.table_out import Table, write_table
from allocator.formats.network.loading import load_network
from benchmarks.cases import keys_of, write_case, write_keys, write_rows
from benchmarks.demand import ALL_DAYS, FIRST_DAY, LAST_DAY, Train, clock

_DAY = 24 * 60


def as_csv(folder: Path, trains: list[Train]) -> Path:
    return write_case(folder, (train.row() for train in trains))


def as_xlsx(folder: Path, trains: list[Train]) -> Path:
    keys, rows = keys_of(as_csv(folder, trains[:1])), [train.row() for train in trains]
    write_table(Table(list(rows[0]), [list(row.values()) for row in rows]), folder / "requests.xlsx", "xlsx")
    return write_keys(folder, keys | {"requests": ["requests.xlsx"]})


def as_gtfs(folder: Path, trains: list[Train]) -> Path:
    points = load_network("db").points
    positions = {code: points[code].position or ("", "") for train in trains for code, _ in train.way}
    tables = {
        "agency": [{"agency_id": "a", "agency_name": "Constructed"}],
        "routes": [{"route_id": t, "route_short_name": t, "route_type": "2"} for t in ("NV", "FV", "GV")],
        "stops": [
            {"stop_id": code, "stop_name": points[code].name, "stop_lat": str(north), "stop_lon": str(east)}
            for code, (north, east) in positions.items()
        ],
        "trips": [{"route_id": train.type, "service_id": train.id, "trip_id": train.id} for train in trains],
        "calendar_dates": [
            {"service_id": train.id, "date": f"{day:%Y%m%d}", "exception_type": "1"}
            for train in trains
            for day in train.dates
        ],
        "stop_times": [
            {"trip_id": train.id, "stop_id": code, "stop_sequence": str(at)}
            | dict.fromkeys(("arrival_time", "departure_time"), f"{clock(time)}:00")
            for train in trains
            for at, (code, time) in enumerate(train.way)
        ],
    }
    for name, rows in tables.items():
        write_rows(folder / f"{name}.txt", rows)
    return folder


def as_railml(folder: Path, trains: list[Train]) -> Path:
    def call(code: str, time: int) -> str:
        day, at = time // _DAY, f"{clock(time % _DAY)}:00"
        times = f'arrival="{at}" arrivalDay="{day}" departure="{at}" departureDay="{day}"'
        return f'<ocpTT ocpRef="{code}"><times scope="scheduled" {times}/></ocpTT>'

    points = "".join(f'<ocp id="{c}" code="{c}"/>' for c in sorted({c for train in trains for c, _ in train.way}))
    periods = "".join(f'<operatingPeriod id="p-{t.id}" bitMask="{_bitmap(t.dates)}"/>\n' for t in trains)
    parts = "".join(
        f'<trainPart id="{train.id}" trainNumber="{number}"><operatingPeriodRef ref="p-{train.id}"/>'
        f"<ocpsTT>{''.join(call(*stop) for stop in train.way)}</ocpsTT></trainPart>\n"
        for number, train in enumerate(trains, start=1)
    )
    folder.mkdir(parents=True)
    (folder / "timetable.xml").write_text(
        '<railml version="2.4" xmlns="https://www.railml.org/schemas/2018">'
        f"<infrastructure><operationControlPoints>{points}</operationControlPoints></infrastructure><timetable>"
        f'<timetablePeriods><timetablePeriod id="t" startDate="{FIRST_DAY}" endDate="{LAST_DAY}"/></timetablePeriods>'
        f"<operatingPeriods>{periods}</operatingPeriods><trainParts>{parts}</trainParts></timetable></railml>",
        encoding="utf-8",
    )
    return folder / "timetable.xml"


def as_taf(folder: Path, trains: list[Train]) -> Path:
    points = load_network("db").points

    def location(code: str, time: int, is_last: bool) -> str:
        country, number = points[code].location_code[:2], points[code].location_code[2:]
        return (
            f"<PlannedJourneyLocation><CountryCodeISO>{country}</CountryCodeISO>"
            f"<LocationPrimaryCode>{number}</LocationPrimaryCode><TimingAtLocation>"
            f'<Timing TimingQualifierCode="{"ALA" if is_last else "ALD"}"><Time>{clock(time % _DAY)}:00</Time>'
            f"<Offset>{time // _DAY}</Offset></Timing></TimingAtLocation></PlannedJourneyLocation>"
        )

    folder.mkdir(parents=True)
    for number, train in enumerate(trains):
        journey = "".join(location(*stop, stop == train.way[-1]) for stop in train.way)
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


WRITERS: dict[str, Callable[[Path, list[Train]], Path]] = {
    "csv": as_csv,
    "xlsx": as_xlsx,
    "gtfs": as_gtfs,
    "railml": as_railml,
    "taf": as_taf,
}


def _bitmap(dates: list[date]) -> str:
    running = set(dates)
    return "".join("01"[day in running] for day in ALL_DAYS)
