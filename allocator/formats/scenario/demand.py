"""The requests of a scenario: each file in the chain withdraws, adds and replaces some, and gives notices."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from allocator.domain.errors import InputError, suggestion
from allocator.formats.io.cells import on_wall_clock
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.offers.contracts import is_answered_by, read_contracts
from allocator.formats.requests.checks import check_together
from allocator.formats.requests.lost_zeros import DROPPED, PaddedIds
from allocator.formats.requests.reading import RequestRow, read_requests
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.rulebooks.loading import Rules
from allocator.formats.scenario.layers import Layer, WrittenNotice


@dataclass
class Demand:
    """It can go on with further files of a chain for as long as rules and period read the rows alike."""

    rules: Rules
    period: tuple[date, date] | None  # None if it is faulty
    findings: Findings = field(default_factory=Findings)
    entries: dict[str, RequestRow] = field(default_factory=dict)
    _ids: RowIds = field(default_factory=RowIds)  # withdrawn ones too
    _withdrawn: set[str] = field(default_factory=set)
    _applied: int = 0

    def advance(self, layers: Sequence[Layer]) -> None:
        """Take in those files of the chain that are not in yet."""
        for layer in layers[self._applied :]:
            inherited = set(self.entries)
            added = self._add_rows(layer)
            self._withdrawn -= self.entries.keys()
            self._withdraw(layer, inherited & added)
            self._give_notices(layer)
        self._applied = len(layers)

    def check(self, rules: Rules, findings: Findings) -> None:
        check_together(self.entries, self._ids, rules, findings)

    def _add_rows(self, layer: Layer) -> set[str]:
        if layer.unsound & {"requests", "contracts"} or (layer.file.contracts and not self.period):
            self._ids.complete = False
        requests: dict[str, RequestRow] = {}
        for path in layer.paths(layer.file.requests):
            with self._reading():
                self._merge(requests, read_requests(path, self.rules, self.period, self._ids, self.findings))
        contracts: dict[str, RequestRow] = {}
        for path in layer.paths(layer.file.contracts) if self.period else ():
            assert self.period
            with self._reading():
                # Each run passes the earlier offers on, so a later file replaces their rows.
                of_file: dict[str, RequestRow] = {}
                known = self.entries | requests | contracts
                self._merge(of_file, read_contracts(path, known, self.rules, self.period, self._ids, self.findings))
                contracts |= of_file
        self.entries |= contracts
        self._check_zeros(requests, layer)
        dissolved = []
        for name, entry in requests.items():
            earlier = self.entries.get(name)
            settled = earlier.request.settled if earlier else None
            if earlier and name in contracts and is_answered_by(entry.request, earlier.request, self.rules.network):
                continue
            if earlier and settled and settled.holds_path and name in contracts:
                expected = f"expected a new id, since {earlier.place} is a contract for a different train"
                self.findings.error(f"{entry.place}, column id: {quoted(name)}: {expected}")
            elif settled and settled.holds_path:
                dissolved.append(name)
            self.entries[name] = entry
        if dissolved:
            self.findings.warn(f"{layer.path}: requests replace the contracts of the same id: {some_of(dissolved)}")
        return set(requests)

    def _check_zeros(self, requests: dict[str, RequestRow], layer: Layer) -> None:
        """A row that was to replace `0815` would run beside it as `815`. It may also be a new train."""
        padded = PaddedIds(self.entries.keys() - requests.keys() - set(layer.file.withdraw))
        for name, entry in requests.items():
            original = padded.original(name)
            if original is None or name in self.entries:
                continue
            earlier = self.entries[original]
            where = f"{entry.place}, column id: {quoted(name)}"
            if earlier.request.settled and is_answered_by(entry.request, earlier.request, self.rules.network):
                self.findings.error(f"{where}: expected {original!r}. {DROPPED}")
            else:
                self.findings.warn(
                    f"{where}: runs beside {original!r} of {earlier.place}. "
                    "If it is to replace that train, restore the leading zeros, which a spreadsheet drops"
                )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self.findings.collecting():
            try:
                yield
            except InputError:
                self._ids.complete = False
                raise

    def _merge(self, entries: dict[str, RequestRow], more: Iterable[RequestRow]) -> None:
        for entry in more:
            first = entries.setdefault(entry.request.id, entry)
            if first is not entry:
                expected = f"expected a unique id, but {first.place} has the same (a duplicate)"
                self.findings.error(f"{entry.place}, column id: {quoted(entry.request.id)}: {expected}")

    def _is_known(self, name: str, where: str) -> bool:
        is_gone = name in self._withdrawn and not self.findings.errors
        if name not in self.entries and (is_gone or not self._ids.may_hold(name)):
            hint = self._hint(name) if len(self.findings.errors) < 10 else ""
            self.findings.error(f"{where}: {quoted(name)}: expected the id of a request.{hint}")
        return name in self.entries

    def _hint(self, name: str) -> str:
        if original := PaddedIds(self.entries).original(name):
            return f" Did you mean {original!r}, with its leading zeros?"
        return suggestion(name, self.entries)

    def _withdraw(self, layer: Layer, replaced: set[str]) -> None:
        where = f"{layer.path}, key withdraw"
        for name in dict.fromkeys(layer.file.withdraw):
            if name in replaced:
                self.findings.error(
                    f"{where}: {quoted(name)}: this file also replaces the request. Do one or the other"
                )
            elif self._is_known(name, where):
                del self.entries[name]
                self._withdrawn.add(name)

    def _give_notices(self, layer: Layer) -> None:
        """A notice changes what it states, and keeps the rest of an earlier one."""
        notices = [("cancel", WrittenNotice(id=name, cancelled=True)) for name in layer.file.cancel]
        notices += [(f"notices.{at}", notice) for at, notice in layer.numbered("notices", layer.file.notices)]
        for key, written in notices:
            if not self._is_known(written.id, f"{layer.path}, key {key}"):
                continue
            stated = {name: getattr(written, name) for name in written.model_fields_set - {"id"}}
            if isinstance(written.cancelled, datetime):
                try:
                    moment = on_wall_clock(written.cancelled, self.rules.calendar.time_zone)
                    stated |= {"cancelled": True, "cancelled_at": moment}
                except (ValueError, OverflowError) as error:
                    self.findings.error(f"{layer.path}, key {key}.cancelled: {error}")
            entry = self.entries[written.id]
            request = replace(entry.request, notice=replace(entry.request.notice, **stated))
            self.entries[written.id] = replace(entry, request=request)
