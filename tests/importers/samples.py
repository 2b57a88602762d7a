"""Constructed sources, and a way to import them as a user does."""

import csv
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

from allocator.cli import main
from allocator.formats.network.loading import load_network
from allocator.formats.scenario.loading import load_scenario

PLACES = {
    "Bamberg": (49.901, 10.899),
    "Berlin": (52.525, 13.369),
    "Bonn-Beuel": (50.738, 7.128),
    "Coburg": (50.263, 10.957),
    "Düsseldorf": (51.220, 6.794),
    "Frankfurt Flughafen": (50.053, 8.570),
    "Halle": (51.478, 11.987),
    "Hamburg": (53.553, 10.007),
    "Mannheim": (49.479, 8.469),
    "Montabaur": (50.445, 7.825),
    "München": (48.140, 11.558),
    "Neuwied": (50.431, 7.473),
    "Nürnberg": (49.446, 11.082),
    "Rüdesheim": (49.977, 7.915),
    "St. Goarshausen": (50.155, 7.715),
    "Wörgl": (47.492, 12.061),
}
OUTSIDE = {
    "Ebern": (50.094, 10.795),
    "Kitzbühel": (47.454, 12.391),
    "Olpe": (51.028, 7.841),
    "Winterberg": (51.198, 8.531),
}
CALENDAR_HEADER = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
RHINE = "KK 10:00, KB 10:20-10:22, KKO 10:55"
RHINE_ROUTE = "KK 10:00 > KB 10:20-10:22 > KKO 10:55"


@dataclass
class Imported:
    status: int
    text: str
    out: Path

    @property
    def rows(self):
        assert self.status == 0, self.text
        with self.out.open(encoding="utf-8") as file:
            return {row["id"]: row for row in csv.DictReader(file)}

    @property
    def requests(self):
        """As `allocator run` reads them."""
        assert self.status == 0, self.text
        return {request.id: request for request in load_scenario(self.out).requests}

    @property
    def only(self):
        (request,) = self.requests.values()
        return request

    def refused(self, *words):
        return self.status == 2 and all(word in self.text for word in words)


def imported(format, source, *options, out="requests.csv"):
    out = source.parent / out
    arguments = ["import", format, str(source), "--out", str(out), *map(str, options)]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    return Imported(result.exit_code, result.output, out)


def dates(request):
    return [f"{day:%m-%d}" for day in request.days]


def calls(text):
    """`KK 10:00, KB 10:20-10:22, KRE -` as the place, arrival and departure of each."""
    for call in text.split(", "):
        place, times = call.rsplit(" ", 1)
        arrival, departure = (f"{time}:00" if time else "" for time in (times.split("-") * 2)[:2])
        yield place, arrival, departure


def feed(folder, trips, /, **tables):
    """`trips` maps an id to its calls. They run in the week of 13 July 2026, unless `tables` replace that."""
    trips = {"1": trips} if isinstance(trips, str) else trips
    points = load_network("db").points
    places = PLACES | OUTSIDE | {code: point.position for code, point in points.items()}
    used = dict.fromkeys(place for text in trips.values() for place, _, _ in calls(text) if place in places)
    tables = {
        "agency": "agency_id,agency_name\nA,Alpha Rail\n",
        "routes": "route_id,route_short_name,route_type\nr,IC,2\n",
        "calendar": CALENDAR_HEADER + "s,1,1,1,1,1,1,1,20260713,20260719\n",
        "trips": "route_id,service_id,trip_id\n" + "".join(f"r,s,{trip}\n" for trip in trips),
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{place},{place},{places[place][0]},{places[place][1]}\n" for place in used),
        "stop_times": "trip_id,stop_id,arrival_time,departure_time,stop_sequence\n"
        + "".join(
            f"{trip},{','.join(call)},{at}\n" for trip, text in trips.items() for at, call in enumerate(calls(text))
        ),
    } | tables
    source = folder / "feed"
    source.mkdir(exist_ok=True)
    for name, text in tables.items():
        if text is not None:
            (source / f"{name}.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    return source


def part(id, text, period="p", attributes="", scope="scheduled"):
    points = "".join(
        f'<ocpTT ocpRef="{place}"><times scope="{scope}" arrival="{arrival}" departure="{departure}"/></ocpTT>'
        for place, arrival, departure in calls(text)
    )
    return (
        f'<trainPart id="{id}" {attributes}><operatingPeriodRef ref="{period}"/><ocpsTT>{points}</ocpsTT></trainPart>'
    )


def train(number, *steps, type="operational"):
    """Each step names the parts that run coupled."""
    sequences = "".join(
        f'<trainPartSequence sequence="{at}">'
        + "".join(f'<trainPartRef ref="{ref}" position="{n}"/>' for n, ref in enumerate(step.split(), 1))
        + "</trainPartSequence>"
        for at, step in enumerate(steps, 1)
    )
    return f'<train id="{type}{number}" type="{type}" trainNumber="{number}">{sequences}</train>'


def railml(
    folder,
    parts=None,
    trains="",
    periods='<operatingPeriod id="p" bitMask="1100000"/>',
    timetable='<timetablePeriod id="t" startDate="2026-07-13" endDate="2026-07-19"/>',
    root='railml version="2.4" xmlns="https://www.railml.org/schemas/2018"',
    points=None,
    more="",
):
    codes = ("KK", "KB", "KRE", "KKO", "FMZ", "KSEC", "KROI", "X")
    points = points or "".join(f'<ocp id="{code}" code="{code}"/>' for code in codes)
    path = folder / "timetable.xml"
    path.write_text(
        f"<{root}><infrastructure><operationControlPoints>{points}</operationControlPoints></infrastructure>"
        f"<timetable><timetablePeriods>{timetable}</timetablePeriods><operatingPeriods>{periods}</operatingPeriods>"
        f"{more}<trainParts>{parts or part('a', RHINE)}</trainParts><trains>{trains}</trains></timetable></railml>",
        encoding="utf-8",
    )
    return path


def location(code, more="", dwell=None, **times):
    """`ALD="23:50+1"` is a timing with its offset."""
    timings = "".join(
        f'<Timing TimingQualifierCode="{qualifier}"><Time>{time[:5]}:00</Time><Offset>{time[5:] or 0}</Offset></Timing>'
        for qualifier, time in times.items()
    ) + (f"<DwellTime>{dwell}</DwellTime>" if dwell else "")
    number = {"KK": 15705, "KB": 11463, "KKO": 15651}.get(code, code)
    return (
        f"<PlannedJourneyLocation><CountryCodeISO>DE</CountryCodeISO><LocationPrimaryCode>{number}"
        f"</LocationPrimaryCode><TimingAtLocation>{timings}</TimingAtLocation>{more}</PlannedJourneyLocation>"
    )


def message(
    *locations,
    core="ORDER1",
    sent="2025-03-01T09:00:00",
    head="<ProcessType>0</ProcessType>",
    bitmap="101",
    start="2026-07-13T00:00:00",
    end="2026-07-15T00:00:00",
    train_type=2,
):
    locations = locations or (location("KK", ALD="10:00"), location("KKO", ALA="11:10"))
    data = (
        f"<PlannedTrainData><TrainType>{train_type}</TrainType><PlannedTrainTechnicalData><TrainWeight>1600"
        "</TrainWeight><TrainMaxSpeed>100</TrainMaxSpeed></PlannedTrainTechnicalData></PlannedTrainData>"
    )
    journey = "".join(locations).replace("</TimingAtLocation>", f"</TimingAtLocation>{data}", 1)
    return (
        '<PathRequestMessage xmlns="http://www.era.europa.eu/schemes/TAFTSI/3.5"><MessageHeader><MessageReference>'
        f"<MessageDateTime>{sent}</MessageDateTime></MessageReference><Sender>9901</Sender></MessageHeader>"
        "<Identifiers><PlannedTransportIdentifiers><ObjectType>PR</ObjectType><Company>9901</Company>"
        f"<Core>{core}</Core></PlannedTransportIdentifiers></Identifiers>{head}<PathInformation>{journey}"
        f"<PlannedCalendar><BitmapDays>{bitmap}</BitmapDays><ValidityPeriod><StartDateTime>{start}</StartDateTime>"
        f"<EndDateTime>{end}</EndDateTime></ValidityPeriod></PlannedCalendar></PathInformation></PathRequestMessage>"
    )


def orders(folder, *messages):
    source = folder / "orders"
    source.mkdir(exist_ok=True)
    for number, text in enumerate(messages):
        (source / f"{number}.xml").write_text(text, encoding="utf-8")
    return source
