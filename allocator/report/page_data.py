"""The page's scripts draw from the data that is packed here. `assets/data.js` reads it back."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.allocation import Allocation, Proposal, ProposalKind, SectionUse
from allocator.domain.applied import as_offered
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Way
from allocator.domain.vocabulary import Applied, Capacity, Kind, Phase, Status, TrafficType
from allocator.report.changes import Change
from allocator.report.corridors import corridors_of
from allocator.report.occupation import closures_of, dates_covered, occupations_of, packed_days

_PackedTrain = tuple[int | None, ...]
"""A train is packed as the numbers of its way and its days, then its arrival and departure at each listed point."""


class _PackedProposal(NamedTuple):
    text: int  # the number of a text
    route: int  # likewise
    other_id: str
    other_shift: int | None


class _Row(NamedTuple):
    """A row is one request with its offer. The scripts know its fields by these names."""

    id: str
    applicant: str
    type: TrafficType
    kind: Kind
    fee: int
    estimated: bool
    requested: _PackedTrain
    offered: _PackedTrain | None  # only with an agreed change
    status: Status
    shift: int | None
    capacity: Capacity | None
    extended: bool | None
    earliest: int
    latest: int
    phase: Phase
    applied: Applied | None
    tie: str
    track: str
    pays: int | None
    reason: int  # the number of a text
    shift_reason: int  # likewise
    notes: int  # likewise
    explanation: tuple[int, ...]  # likewise
    proposals: tuple[_PackedProposal, ...]


class _Numbering:
    """A numbering counts distinct values as they come, so that the page holds each once however many runs share it."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}

    def number_of(self, value: Hashable) -> int:
        return self._numbers.setdefault(value, len(self._numbers))

    def values(self) -> list[Hashable]:
        return list(self._numbers)


def page_data(runs: Sequence[Allocation], names: Sequence[str], changes: Sequence[Sequence[Change]]) -> dict[str, Any]:
    """Pack several runs, each with its name and its changes from the base, into data that is fit for JSON."""
    packer = _Packer()
    packed_runs = [packer.run(run, name, changed) for run, name, changed in zip(runs, names, changes, strict=True)]
    return {
        "runs": packed_runs,
        "columns": _Row._fields,
        "rows": packer.rows.values(),
        "texts": packer.texts.values(),
        "ways": packer.ways.values(),
        "days": packer.days.values(),
        "grids": packer.grids.values(),
    }


class _Packer:
    """The packer puts numbers in place of the values that runs and requests share."""

    def __init__(self) -> None:
        self.rows = _Numbering()
        self.texts = _Numbering()
        self.ways = _Numbering()
        self.days = _Numbering()
        self.grids = _Numbering()  # counts by date and hour
        self._way_numbers: dict[Way, int] = {}

    def run(self, allocation: Allocation, name: str, changes: Sequence[Change]) -> dict[str, Any]:
        scenario = allocation.scenario
        corridors = corridors_of(scenario)
        first, last = dates_covered(allocation)
        return {
            "name": name,
            "firstDay": first.toordinal(),
            "lastDay": last.toordinal(),
            "points": _point_names(allocation, corridors),
            "rows": self._row_numbers(allocation),
            "changes": [(change.latest.request.id, change.kind, change.differs) for change in changes],
            "sections": [self._section(use) for use in allocation.sections],
            "corridors": corridors,
            "closures": list(closures_of(scenario, (first, last))),
            "occupations": occupations_of(allocation, (first, last)),
        }

    def _row_numbers(self, allocation: Allocation) -> list[int]:
        proposals = defaultdict(list)
        for proposal in allocation.proposals:
            proposals[proposal.id].append(self._proposal(proposal, allocation.scenario.network))
        numbers = []
        for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
            row = self._row(request, offer, proposals.get(request.id, ()), allocation)
            numbers.append(self.rows.number_of(row))
        return numbers

    def _row(
        self, request: Request, offer: Offer, proposals: Sequence[_PackedProposal], allocation: Allocation
    ) -> _Row:
        train = as_offered(request, offer, allocation.scenario.network)
        terms = allocation.terms[request.id]
        return _Row(
            id=request.id,
            applicant=request.applicant,
            type=request.type,
            kind=request.kind,
            fee=request.fee_cents,
            estimated=request.fee_estimated,
            requested=self._train(request),
            offered=None if train is request else self._train(train),
            status=offer.status,
            shift=offer.shift,
            capacity=offer.capacity,
            extended=offer.extended,
            earliest=terms.earliest,
            latest=terms.latest,
            phase=terms.phase,
            applied=offer.applied,
            tie=offer.tie,
            track=offer.track,
            pays=offer.pays_cents,
            reason=self.texts.number_of(offer.reason),
            shift_reason=self.texts.number_of(offer.shift_reason),
            notes=self.texts.number_of(offer.notes),
            explanation=tuple(map(self.texts.number_of, allocation.explanations.get(request.id, ()))),
            proposals=tuple(proposals),
        )

    def _train(self, request: Request) -> _PackedTrain:
        way = request.run.way
        if way not in self._way_numbers:
            self._way_numbers[way] = self.ways.number_of((way.points, way.joined, tuple(way.metres), way.listed))
        days = self.days.number_of(packed_days(request.days))
        times = [time for stop in request.route.stops for time in (stop.arrival, stop.departure)]
        return self._way_numbers[way], days, *times

    def _proposal(self, proposal: Proposal, network: Network) -> _PackedProposal:
        route = ""
        if proposal.kind in (ProposalKind.SHORTENED, ProposalKind.ROUTE):
            named_stops = tuple(stop._replace(point=network.name_of(stop.point)) for stop in proposal.route.stops)
            route = str(Route(named_stops))
        return _PackedProposal(
            text=self.texts.number_of(proposal.text),
            route=self.texts.number_of(route),
            other_id=proposal.other_id,
            other_shift=proposal.other_shift,
        )

    def _section(self, use: SectionUse) -> dict[str, Any]:
        return {
            "id": use.section,
            "place": use.place,
            "firstDay": use.first_day.toordinal(),
            "caps": dict(use.caps),
            "demand": self._grid_numbers(use.demand),
            "used": self._grid_numbers(use.used),
            "remaining": self._grid_numbers(use.remaining),
        }

    def _grid_numbers(self, by_type: Mapping[Any, NDArray[np.int32]]) -> dict[str, int]:
        return {name: self.grids.number_of(tuple(counts.ravel().tolist())) for name, counts in by_type.items()}


def _point_names(allocation: Allocation, corridors: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """Return the names of the points that a train or a corridor passes, by their codes."""
    scenario = allocation.scenario
    ways = {run.way for request in scenario.requests for run in (request.run, request.alternative) if run}
    codes = {code for way in ways for code in way.points}
    codes.update(code for corridor in corridors for code in corridor["points"])
    return {code: scenario.network.name_of(code) for code in sorted(codes & scenario.network.points.keys())}
