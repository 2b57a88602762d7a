"""Sets out imported requests as the table of a requests file."""

from collections import Counter

from allocator.domain.vocabulary import Priority
from allocator.formats.io import size_limits as limits
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.requests.columns import RUNS_ON
from allocator.formats.requests.days import days_columns
from allocator.importers.requests import ImportedRequest

_ID_LENGTH = 120
_APPLICANT_LENGTH = 200


def table_of(requests: list[ImportedRequest], priority: Priority | None) -> Table:
    """Return a row for each request, sorted by id. Columns that are empty throughout are left out."""
    requests = sorted(requests, key=lambda imported: (imported.request.id, imported.request.days))
    ids = _made_distinct([_printable_id(imported.request.id) for imported in requests])
    rows = [{"id": id, **_cells(imported, priority)} for id, imported in zip(ids, requests, strict=True)]
    all_columns = dict.fromkeys(column for row in rows for column in row)
    columns = [column for column in all_columns if any(row.get(column) for row in rows)]
    return Table(columns, [[row.get(column) for column in columns] for row in rows])


def _printable_id(id: str) -> str:
    printable = "".join(filter(str.isprintable, id[:_ID_LENGTH]))
    return " ".join(printable.split()) or "train"


def _made_distinct(ids: list[str]) -> list[str]:
    """Number the repetitions of an id as `id/2`, `id/3`, passing over those that another request has already."""
    taken = set(ids)
    uses: Counter[str] = Counter()
    distinct = []
    for id in ids:
        uses[id] += 1
        if uses[id] == 1:
            distinct.append(id)
            continue
        while f"{id}/{uses[id]}" in taken:
            uses[id] += 1
        distinct.append(f"{id}/{uses[id]}")
    return distinct


def _cells(imported: ImportedRequest, priority: Priority | None) -> dict[str, Cell]:
    request = imported.request
    laid = imported.laid
    listed_points = {stop.point for stop in imported.written_route.stops}
    return {
        "applicant": laid.train.applicant[:_APPLICANT_LENGTH],
        "type": request.type.value,
        "kind": request.kind.value,
        **days_columns(request.days),
        "route": str(imported.written_route),
        "traction": "diesel" if laid.stock.diesel else "",
        "km": request.km,
        "fee_eur": euro_cell(min(request.fee_cents, limits.MAX_FEE_EUR * 100)),
        "fee_estimated": "yes",
        "times_estimated": "yes" if laid.times_estimated else "",
        "priority": priority.value if priority and request.is_passenger else "",
        "runs_on": RUNS_ON[laid.runs_on][0] if any(laid.runs_on) else "",
        "operational_stops": "; ".join(sorted(laid.operational_stops & listed_points)),
        "received": laid.train.received.isoformat(" ") if laid.train.received else "",
        **laid.train.columns,
    }
