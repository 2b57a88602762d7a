"""This module lists the columns of a network's tables and their words, and reads the cells that they share."""

import re

from allocator.domain.network.infrastructure import Equipment, LineUse
from allocator.formats.io.cells import NO, YES, Words
from allocator.formats.io.header import Layout
from allocator.formats.io.sheet import Row

_PLAIN_KM = re.compile(r"-?[0-9]{1,5}\.[0-9]{1,3}")
_NUMBERS = ("km", "start_km", "end_km", "length_km", "penalty_km", "latitude", "longitude")
_EQUIPMENT = ("tracks", "electrification", "speed_kmh", "use")
_OTHER_NAMES = {
    "code": ("id",),
    "latitude": ("lat",),
    "longitude": ("lon",),
    "location_code": ("primary_location_code",),
    "speed_kmh": ("speed_band_top_kmh", "speed"),
}


def _layout(required: tuple[str, ...], optional: tuple[str, ...] = ()) -> Layout:
    columns = {name: _OTHER_NAMES.get(name, ()) for name in (*required, *optional)}
    return Layout(columns, required, _NUMBERS, minor=("namesakes", "core"))


LAYOUTS = {
    "points": _layout(
        ("code", "name"), ("aliases", "state", "latitude", "longitude", "location_code", "eva", "namesakes", "core")
    ),
    "kilometres": _layout(("line", "km", "point")),
    "lines": _layout(("line",), ("top_speed_kmh", "core")),
    "stretches": _layout(("line", "start_km", "end_km"), _EQUIPMENT),
    "edges": _layout(("from", "to", "length_km"), ("line", *_EQUIPMENT)),
    "turns": _layout(("from", "at", "to", "reverses"), ("penalty_km",)),
    "tunnels": _layout(("line", "name", "start_km", "end_km")),
}

# In DB's tables `mixed` mostly means that a few metres differ, so such a stretch counts as electrified.
_parse_electrified = Words(
    {
        True: ("overhead", "Oberleitung", "mixed", *YES),
        False: ("none", "third-rail", "Stromschiene", "nicht elektrifiziert", *NO),
    }
)
_parse_use = Words(
    {
        LineUse.MIXED: ("mixed", "Pz/Gz-Bahn"),
        LineUse.FREIGHT: ("freight", "Gz-Bahn", "Hafenbahn"),
        LineUse.PASSENGER: ("passenger", "Pz-Bahn"),
        LineUse.S_BAHN: ("s-bahn",),
        LineUse.HIGH_SPEED: ("high-speed",),
        LineUse.ABROAD: ("abroad", "Ausland"),
    }
)


def metres_in(row: Row, column: str) -> int | None:
    """Read a cell that gives kilometres, and give metres. Give None if it is empty or faulty."""
    text = row.cells.get(column, "")
    if _PLAIN_KM.fullmatch(text) and row.sheet.separator == ",":
        return round(float(text) * 1000)  # a national network has tens of thousands, and this is ten times as quick
    return row.get(column, lambda text: round(row.sheet.parse_number(text) * 1000))


class EquipmentReader:
    """An equipment reader tells how the stretch or the edge in a row is built."""

    def __init__(self) -> None:
        self._equipment_by_cells: dict[tuple[str | None, ...], Equipment] = {}

    def read(self, row: Row) -> Equipment:
        """Give a row's equipment. A faulty cell is reported, and counts as empty."""
        # A national network has tens of thousands of rows, but few combinations of these cells.
        cells = tuple(map(row.cells.get, _EQUIPMENT))
        if cells in self._equipment_by_cells:
            return self._equipment_by_cells[cells]

        errors = row.sheet.findings.errors
        errors_before = len(errors)
        tracks = None
        if row.text("tracks").casefold() != "mixed":
            tracks = row.get("tracks", row.sheet.whole_number_parser(1, 20))
        equipment = Equipment(
            tracks=tracks,
            electrified=row.get("electrification", _parse_electrified) is not False,
            speed_kmh=row.get("speed_kmh", row.sheet.whole_number_parser(1, 1000)),
            use=row.get("use", _parse_use) or LineUse.MIXED,
        )
        if len(errors) == errors_before:  # a fault is to be reported for each row that has it
            self._equipment_by_cells[cells] = equipment
        return equipment
