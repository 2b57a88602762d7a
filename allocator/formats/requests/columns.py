"""This module lists the columns of requests and offers, and their words, in English and German."""

from collections.abc import Mapping

from allocator.domain.rulebook import Column
from allocator.domain.vocabulary import Category, Kind, Phase, Priority, TrafficType
from allocator.formats.io.cells import NO, YES, Words
from allocator.formats.io.dates import parse_date, parse_dates
from allocator.formats.io.header import Layout
from allocator.formats.io.synonyms import Synonyms
from allocator.formats.requests.days import check_days, check_named_days

REQUEST_COLUMNS: dict[str, tuple[str, ...]] = {
    "id": ("Zugnummer", "Zugnr", "Trassennummer", "Kennung", "train number"),
    "type": ("Verkehrsart", "Typ", "traffic type"),
    "route": ("Laufweg", "Zuglauf", "Fahrweg", "Strecke"),
    "applicant": ("EVU", "Antragsteller", "Besteller", "Zugangsberechtigter", "Eisenbahnverkehrsunternehmen"),
    "kind": ("Art", "Fahrtart"),
    "days": ("Verkehrstage", "VT", "VTS", "running days"),
    "first_day": ("erster Tag", "erster Verkehrstag", "gültig ab", "gültig von"),
    "last_day": ("letzter Tag", "letzter Verkehrstag", "gültig bis"),
    "excluded_days": ("Ausfalltage", "Ausschlusstage", "nicht am"),
    "extra_days": ("Zusatztage", "zusätzliche Tage", "auch am"),
    "fee_eur": ("fee", "Entgelt", "Entgelt EUR", "Regelentgelt", "Regelentgelt EUR", "Trassenentgelt", "Trassenpreis"),
    "fee_estimated": ("Entgelt geschätzt",),
    "times_estimated": (),
    "segment": ("Marktsegment",),
    "demoted": ("nachrangig", "herabgestuft", "zurückgestuft"),
    "priority": ("Priorität", "Vorrang"),
    "etcs": ("ETCS-Kategorie", "ETCS-Zugart"),
    "max_early_min": ("max früher", "max früher min"),
    "max_late_min": ("max später", "max später min"),
    "phase": (),
    "received": ("Eingang", "Eingangsdatum", "eingegangen"),
    "bid_eur": ("bid", "Gebot", "Gebot EUR"),
    "km": ("Kilometer", "Trassenkilometer"),
    "speed_kmh": ("speed", "Geschwindigkeit", "Höchstgeschwindigkeit", "Vmax"),
    "runs_on": ("Durchbindung",),
    "operational_stops": ("Betriebshalte",),
    "related": ("zusammengehörig",),
    "turns_into": ("Wende auf",),
    "connects_to": ("Anschluss an",),
    "connection_min": ("Übergangszeit",),
    "alternative_route": ("Alternativlaufweg",),
    "partial": ("Teilzuweisung",),
}
END_COLUMNS: dict[str, tuple[str, ...]] = {
    "from": ("von", "origin", "Startbahnhof", "Startbetriebsstelle", "Abgangsbahnhof"),
    "to": ("nach", "destination", "Ziel", "Zielbahnhof", "Zielbetriebsstelle"),
    "via": ("über",),
}
STOP_COLUMNS: dict[str, tuple[str, ...]] = {"point": ("Betriebsstelle", "Bst", "Zuglaufpunkt")}
TIME_COLUMNS: dict[str, tuple[str, ...]] = {
    "departure": ("Abfahrt", "Abfahrtszeit", "Abfahrtzeit", "Abf"),
    "arrival": ("Ankunft", "Ankunftszeit", "Ank"),
    "earliest_departure": ("früheste Abfahrt", "Abfahrt frühestens", "frühestens"),
    "latest_arrival": ("späteste Ankunft", "Ankunft spätestens", "spätestens"),
}
_ON_THE_ORDER_FORM = {"departure": (*TIME_COLUMNS["departure"], "ab"), "arrival": (*TIME_COLUMNS["arrival"], "an")}
TRACTION_HEADERS = ("traction", "traktion", "traktionsart")
"""As `word_key` gives them. Such a column is read and also carried, since a file may use it for its own ends."""
_FORMS_HINT = "In place of route, a table may have from and to (von, nach), or a row per point (Betriebsstelle)."

DAY_SYNONYMS = (
    Synonyms("days", ("Wochentage", "Wochentag", "weekdays", "weekday", "days of week", "day of week"), check_days),
    Synonyms("days", ("Verkehrstageschlüssel", "Verkehrstageregelung", "VT-Schlüssel", "verkehrt"), check_days),
    Synonyms("days", ("Tage", "Fahrtage", "Fahrtag", "Betriebstage", "Betriebstag", "Lauftage"), check_named_days),
    Synonyms("days", ("operating days", "days of operation", "service days"), check_named_days),
    Synonyms("days", ("Tag", "Termine", "Kalender", "calendar"), is_vague=True),
    Synonyms("first_day", ("Datum", "date", "dates"), parse_dates, is_vague=True, has_other_use=True),
    Synonyms("first_day", ("Beginn", "Anfang", "ab", "Startdatum", "Anfangsdatum", "Datum von"), parse_date),
    Synonyms("first_day", ("Datum ab", "von Datum", "ab Datum", "Gültigkeit von", "Gültigkeit ab"), parse_date),
    Synonyms("first_day", ("Gültigkeitsbeginn", "Zeitraum von", "verkehrt ab", "valid from"), parse_date),
    Synonyms("first_day", ("start date", "from date", "date from", "first date", "begin"), parse_date),
    Synonyms("first_day", ("von", "vom", "from", "Start"), parse_date, has_other_use=True),
    Synonyms(
        "first_day", ("Zeitraum", "Verkehrszeitraum", "Gültigkeit", "gültig", "period", "validity"), is_vague=True
    ),
    Synonyms("last_day", ("Ende", "bis", "Enddatum", "Datum bis", "bis Datum", "Gültigkeit bis"), parse_date),
    Synonyms("last_day", ("Gültigkeitsende", "Zeitraum bis", "verkehrt bis", "valid to", "valid until"), parse_date),
    Synonyms("last_day", ("end date", "to date", "date to", "last date", "until"), parse_date),
    Synonyms("last_day", ("to", "end"), parse_date, has_other_use=True),
    Synonyms("excluded_days", ("verkehrt nicht", "verkehrt nicht am", "außer", "außer am", "except"), parse_dates),
    Synonyms("excluded_days", ("Ausnahmen", "Ausnahmetage", "exceptions"), is_vague=True),
    Synonyms("extra_days", ("verkehrt auch", "verkehrt auch am", "zusätzlich am", "additional days"), parse_dates),
)
"""These hold for requests only. In an offers file such a column is one that was carried."""

OFFER_COLUMNS = (
    "status",
    "shift_min",
    "capacity",
    "tolerance",
    "tie",
    "reason",
    "shift_reason",
    "applied",
    "decided_by",
    "notes",
    "track",
    "pays_eur",
)

EXAMINED = "examined_period"
"""A column that offers have only if some request runs on days outside the scenario's period."""

parse_type = Words(
    {
        TrafficType.NV: ("NV", "SPNV", "Nahverkehr"),
        TrafficType.FV: ("FV", "SPFV", "Fernverkehr"),
        TrafficType.GV: ("GV", "SGV", "Güterverkehr"),
    }
)
parse_kind = Words(
    {
        Kind.SERVICE: ("service", "Lastfahrt", "Zugfahrt", "Nutzfahrt", "Regelfahrt"),
        Kind.EMPTY: ("empty", "Leerfahrt", "Leerzug", "Leerreisezug", "leer"),
        Kind.LIGHT_ENGINE: ("light-engine", "Lokfahrt", "Lz", "Tfzf", "Triebfahrzeugfahrt"),
        Kind.MIXED: ("mixed", "gemischt", "gemischter Zug", "Mischzug"),
    }
)
parse_priority = Words(
    {
        Priority.CLOCK_FACE: ("clock-face", "vertaktet", "Takt", "Taktverkehr"),
        Priority.NETWORK_INTEGRATED: ("network-integrated", "ins Netz eingebunden", "netzeingebunden"),
        Priority.CROSS_BORDER: ("cross-border", "grenzüberschreitend"),
    }
)
parse_diesel = Words(
    {
        False: ("electric", "elektrisch", "E", "E-Lok", "Elektro", "E-Traktion"),
        True: ("diesel", "V", "V-Lok", "Diesellok", "V-Traktion", "hybrid", "dual", "Zweikraft", "battery", "Akku"),
    }
)
parse_category = Words({Category.REISEZUG: ("Reisezug",), Category.GUETERZUG: ("Güterzug",)})
parse_phase = Words(
    {
        Phase.FIRST: ("1", "first", "erste", "Phase 1"),
        Phase.SECOND: ("2", "second", "zweite", "Phase 2"),
        Phase.ADHOC: ("adhoc", "Gelegenheitsverkehr", "GelV"),
    }
)
# The keys say whether a train runs on beyond the start of its route, and beyond the end.
RUNS_ON = {
    (False, False): NO,
    (True, False): ("start", "Anfang"),
    (False, True): ("end", "Ende"),
    (True, True): ("both", "beide", "yes", "ja"),
}
parse_runs_on = Words(RUNS_ON)
# The keys say whether the applicant accepts only some of the days, and only a part of the route.
parse_partial = Words(
    {(False, False): NO, (True, False): ("days", "Tage"), (False, True): ("route", "Laufweg"), (True, True): YES}
)
DECLINED = ("declined", "abgelehnt", "verzichtet", "verzicht", "keingebot")


def _number_columns(declared: Mapping[str, Column]) -> list[str]:
    own = [name for name, column in declared.items() if column.kind == "number"]
    return ["fee_eur", "bid_eur", "pays_eur", "km", "speed_kmh", *own]


def requests_layout(declared: Mapping[str, Column]) -> Layout:
    """Give the layout of a table with `route`. The columns of the other forms are then carried as the user's own."""
    return _requests_layout(declared, ("route",), {}, _FORMS_HINT)


def requests_layouts(declared: Mapping[str, Column]) -> list[Layout]:
    """Give the layouts with `route`, with a row per stop, and with `from` and `to`. The first that fits counts."""
    by_stops = _requests_layout(declared, ("point",), STOP_COLUMNS | TIME_COLUMNS | _ON_THE_ORDER_FORM)
    by_ends = _requests_layout(declared, ("from", "to"), END_COLUMNS | TIME_COLUMNS)
    return [requests_layout(declared), by_stops, by_ends]


def _requests_layout(
    declared: Mapping[str, Column],
    itinerary_columns: tuple[str, ...],
    columns: dict[str, tuple[str, ...]],
    hint: str = "",
) -> Layout:
    required_by_rules = [name for name, column in declared.items() if column.required]
    required = ["id", "type", *itinerary_columns, *required_by_rules]
    known = REQUEST_COLUMNS | columns | dict.fromkeys(declared, ())
    return Layout(known, required, _number_columns(declared), synonyms=DAY_SYNONYMS, hint=hint)


def offers_layout(declared: Mapping[str, Column]) -> Layout:
    """Give the layout of an offers table, with the columns that the rulebooks declare."""
    used_up = ("bid_eur", "speed_kmh", "alternative_route", "partial")  # a run acts on these, and writes them no more
    columns = {name: others for name, others in REQUEST_COLUMNS.items() if name not in used_up}
    columns |= dict.fromkeys((*OFFER_COLUMNS, EXAMINED, *declared), ())
    minor = ("shift_reason", "notes", "track", "applied", EXAMINED)
    return Layout(columns, ("id", "status", "shift_min"), _number_columns(declared), minor=minor)
