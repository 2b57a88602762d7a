"""This module gathers the requests of a scenario, which each file of its chain may add to, replace or withdraw."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime

from allocator.domain.errors import InputError, suggestion
from allocator.domain.request import Request
from allocator.formats.io.dates import on_wall_clock
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.offers.contracts import is_answered_by, read_contracts
from allocator.formats.requests.checks import check_together
from allocator.formats.requests.entry import RequestEntry
from allocator.formats.requests.lost_zeros import ZEROS_DROPPED, PaddedIds
from allocator.formats.requests.reading import read_requests
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.formats.scenario.layers import Layer, WrittenNotice

_EntriesById = dict[str, RequestEntry]


class Demand:
    """The demand is the requests and contracts that stand after some layers of a chain of files.

    `period` is None if it is faulty. Rows are then checked as far as possible, but give no requests.
    """

    def __init__(self, rules: LoadedRules, period: tuple[date, date] | None) -> None:
        self.period = period
        self.findings = Findings()
        self.entries: _EntriesById = {}
        self._rules = rules
        self._ids = RowIds()  # withdrawn ones too
        self._withdrawn: set[str] = set()
        self._layers_applied = 0

    def reads_alike(self, rules: LoadedRules, period: tuple[date, date] | None) -> bool:
        """Tell whether the rows read so far would give the same requests under these rules and in this period."""
        return self.period == period and self._rules.for_reading() == rules.for_reading()

    def advance(self, layers: Sequence[Layer]) -> None:
        """Apply those layers of the chain that have not been applied yet."""
        for layer in layers[self._layers_applied :]:
            self._apply(layer)
        self._layers_applied = len(layers)

    def check(self, rules: LoadedRules, findings: Findings) -> None:
        """Report the faults that show only when all requests are seen together."""
        check_together(self.entries, self._ids, rules, findings)

    def requests(self) -> tuple[Request, ...]:
        """Give the requests and contracts, sorted by id."""
        return tuple(self.entries[request_id].request for request_id in sorted(self.entries))

    def _apply(self, layer: Layer) -> None:
        inherited_ids = set(self.entries)
        if "requests" in layer.unsound or "contracts" in layer.unsound:
            self._ids.complete = False
        requests = self._read_requests(layer)
        contracts = self._read_contracts(layer, requests)

        self.entries |= contracts
        self._check_lost_zeros(requests, layer)
        self._add_requests(requests, contracts.keys(), layer)
        self._withdrawn -= self.entries.keys()
        self._withdraw(layer, replaced_ids=inherited_ids & requests.keys())
        self._give_notices(layer)

    def _read_requests(self, layer: Layer) -> _EntriesById:
        requests: _EntriesById = {}
        for path in layer.paths(layer.file.requests):
            with self._surviving_unreadable_file():
                self._add_unique(requests, read_requests(path, self._rules, self.period, self._ids, self.findings))
        return requests

    def _read_contracts(self, layer: Layer, requests: _EntriesById) -> _EntriesById:
        contracts: _EntriesById = {}
        if self.period is None:
            if layer.file.contracts:
                self._ids.complete = False
            return contracts
        for path in layer.paths(layer.file.contracts):
            with self._surviving_unreadable_file():
                known = self.entries | requests | contracts
                entries = read_contracts(path, known, self._rules, self.period, self._ids, self.findings)
                of_file: _EntriesById = {}
                self._add_unique(of_file, entries)
                # Each run passes the earlier offers on, so a later file replaces their rows.
                contracts |= of_file
        return contracts

    @contextmanager
    def _surviving_unreadable_file(self) -> Iterator[None]:
        """Keep the errors of a file that cannot be read to its end, and note that its ids are not all known."""
        with self.findings.collecting():
            try:
                yield
            except InputError:
                self._ids.complete = False
                raise

    def _add_unique(self, entries: _EntriesById, more: Iterable[RequestEntry]) -> None:
        for entry in more:
            first = entries.setdefault(entry.request.id, entry)
            if first is not entry:
                self._refuse_id(entry, f"expected a unique id, but {first.place} has the same (a duplicate)")

    def _add_requests(self, requests: _EntriesById, own_contract_ids: Collection[str], layer: Layer) -> None:
        """Add a layer's requests. They replace whatever has the same id, except for the layer's own contracts."""
        dissolved = []
        for request_id, entry in requests.items():
            earlier = self.entries.get(request_id)
            if earlier and request_id in own_contract_ids:
                if is_answered_by(entry.request, earlier.request, self._rules.network):
                    continue
                if _holds_path(earlier.request):
                    expected = f"expected a new id, since {earlier.place} is a contract for a different train"
                    self._refuse_id(entry, expected)
            elif earlier and _holds_path(earlier.request):
                dissolved.append(request_id)
            self.entries[request_id] = entry
        if dissolved:
            self.findings.warn(f"{layer.path}: requests replace the contracts of the same id: {some_of(dissolved)}")

    def _check_lost_zeros(self, requests: _EntriesById, layer: Layer) -> None:
        """A row that was to replace `0815` would run beside it as `815`. It may also be a new train."""
        untouched_ids = self.entries.keys() - requests.keys() - set(layer.file.withdraw)
        padded = PaddedIds(untouched_ids)
        for request_id, entry in requests.items():
            original = padded.original(request_id)
            if original is None or request_id in self.entries:
                continue
            earlier = self.entries[original]
            if earlier.request.earlier_offer and is_answered_by(entry.request, earlier.request, self._rules.network):
                self._refuse_id(entry, f"expected {original!r}. {ZEROS_DROPPED}")
            else:
                self.findings.warn(
                    f"{entry.place}, column id: {quoted(request_id)}: runs beside {original!r} of {earlier.place}. "
                    "If it is to replace that train, restore the leading zeros, which a spreadsheet drops"
                )

    def _refuse_id(self, entry: RequestEntry, expected: str) -> None:
        self.findings.error(f"{entry.place}, column id: {quoted(entry.request.id)}: {expected}")

    def _withdraw(self, layer: Layer, replaced_ids: set[str]) -> None:
        where = f"{layer.path}, key withdraw"
        for request_id in dict.fromkeys(layer.file.withdraw):
            if request_id in replaced_ids:
                self.findings.error(
                    f"{where}: {quoted(request_id)}: this file also replaces the request. Do one or the other"
                )
            elif request_id in self.entries:
                del self.entries[request_id]
                self._withdrawn.add(request_id)
            else:
                self._report_unknown_id(request_id, where)

    def _give_notices(self, layer: Layer) -> None:
        for request_id in layer.file.cancel:
            self._give_notice(WrittenNotice(id=request_id, cancelled=True), f"{layer.path}, key cancel")
        for at, written in layer.numbered("notices", layer.file.notices):
            self._give_notice(written, f"{layer.path}, key notices.{at}")

    def _give_notice(self, written: WrittenNotice, where: str) -> None:
        """A notice changes what it states, and keeps the rest of an earlier one."""
        entry = self.entries.get(written.id)
        if entry is None:
            self._report_unknown_id(written.id, where)
            return
        stated = {key: getattr(written, key) for key in written.model_fields_set - {"id"}}
        if isinstance(written.cancelled, datetime):
            try:
                stated["cancelled_at"] = on_wall_clock(written.cancelled, self._rules.calendar.time_zone)
                stated["cancelled"] = True
            except (ValueError, OverflowError) as error:
                self.findings.error(f"{where}.cancelled: {error}")
        notice = replace(entry.request.notice, **stated)
        self.entries[written.id] = replace(entry, request=replace(entry.request, notice=notice))

    def _report_unknown_id(self, request_id: str, where: str) -> None:
        """Report an id that no request has, unless it may be that of a row whose fault is reported already."""
        is_surely_withdrawn = request_id in self._withdrawn and not self.findings.errors
        if is_surely_withdrawn or not self._ids.may_hold(request_id):
            self.findings.error(f"{where}: {quoted(request_id)}: expected the id of a request.{self._hint(request_id)}")

    def _hint(self, request_id: str) -> str:
        if not self.findings.wants_suggestions:
            return ""
        if original := PaddedIds(self.entries).original(request_id):
            return f" Did you mean {original!r}, with its leading zeros?"
        return suggestion(request_id, self.entries)


def _holds_path(request: Request) -> bool:
    return request.earlier_offer is not None and request.earlier_offer.holds_path
