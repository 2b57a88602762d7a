"""The columns of requests and offers, and their words, in English and German."""

from collections.abc import Mapping

from allocator.domain.rulebook import Column
from allocator.domain.vocabulary import Category, Kind, Phase, Priority, TrafficType
from allocator.formats.cells import NO, YES, Words
from allocator.formats.header import Layout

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
OFFER_COLUMNS = (
    "status",
    "shift_min",
    "capacity",
    "tolerance",
    "tie",
    "reason",
    "applied",
    "decided_by",
    "notes",
    "track",
    "pays_eur",
)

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
parse_category = Words({Category.REISEZUG: ("Reisezug",), Category.GUETERZUG: ("Güterzug",)})
parse_phase = Words(
    {
        Phase.FIRST: ("1", "first", "erste", "Phase 1"),
        Phase.SECOND: ("2", "second", "zweite", "Phase 2"),
        Phase.ADHOC: ("adhoc", "Gelegenheitsverkehr", "GelV"),
    }
)
RUNS_ON = {
    (False, False): NO,
    (True, False): ("start", "Anfang"),
    (False, True): ("end", "Ende"),
    (True, True): ("both", "beide", "yes", "ja"),
}
parse_runs_on = Words(RUNS_ON)
parse_partial = Words(
    {(False, False): NO, (True, False): ("days", "Tage"), (False, True): ("route", "Laufweg"), (True, True): YES}
)
DECLINED = ("declined", "abgelehnt", "verzichtet", "verzicht", "keingebot")


def _numbers(declared: Mapping[str, Column]) -> list[str]:
    own = [name for name, column in declared.items() if column.kind == "number"]
    return ["fee_eur", "bid_eur", "pays_eur", "km", "speed_kmh", *own]


def requests_layout(declared: Mapping[str, Column]) -> Layout:
    required = ["id", "type", "route", *(name for name, column in declared.items() if column.required)]
    return Layout(REQUEST_COLUMNS | dict.fromkeys(declared, ()), required, _numbers(declared))


def offers_layout(declared: Mapping[str, Column]) -> Layout:
    used_up = ("bid_eur", "speed_kmh", "alternative_route", "partial")  # a run acts on these, and writes them no more
    columns = {name: others for name, others in REQUEST_COLUMNS.items() if name not in used_up}
    columns |= dict.fromkeys((*OFFER_COLUMNS, *declared), ())
    return Layout(columns, ("id", "status", "shift_min"), _numbers(declared), minor=("notes", "track", "applied"))
