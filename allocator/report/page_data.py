"""The data that the page's scripts draw from. `assets/data.js` reads it back."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from allocator.domain.allocation import Allocation, Proposal, ProposalKind, SectionUse
from allocator.domain.applied import as_offered
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Way
from allocator.report.changes import Change
from allocator.report.corridors import corridors_of
from allocator.report.occupation import closures_of, occupations_of

_COLUMNS = (
    *("id", "applicant", "type", "kind", "fee", "estimated", "requested", "offered"),
    *("status", "shift", "capacity", "extended", "earliest", "latest", "phase"),
    *("applied", "tie", "track", "pays", "reason", "notes", "explanation", "proposals"),
)


class _Pool(dict[Hashable, int]):
    """Numbers its keys as they come. Scenarios share most of their rows, and the page holds each once."""

    def __missing__(self, key: Hashable) -> int:
        self[key] = len(self)
        return self[key]


def page_data(runs: Sequence[Allocation], names: Sequence[str], changes: Sequence[Sequence[Change]]) -> dict[str, Any]:
    packer = _Packer()
    return {
        "runs": [packer.run(*of_run) for of_run in zip(runs, names, changes, strict=True)],
        "columns": _COLUMNS,
        **{name: list(getattr(packer, name)) for name in ("rows", "texts", "ways", "days", "grids")},
    }


def _names_shown(allocation: Allocation, corridors: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """The names of the points that a train or a corridor passes, by their codes."""
    scenario = allocation.scenario
    runs = (run for request in scenario.requests for run in (request.run, request.alternative) if run)
    codes = {code for way in {run.way for run in runs} for code in way.points}
    codes.update(code for corridor in corridors for code in corridor["points"])
    return {code: scenario.network.name_of(code) for code in sorted(codes & scenario.network.points.keys())}


class _Packer:
    def __init__(self) -> None:
        self.rows, self.texts, self.ways, self.days, self.grids = (_Pool() for _ in range(5))
        self._way_numbers: dict[Way, int] = {}

    def run(self, allocation: Allocation, name: str, changes: Sequence[Change]) -> dict[str, Any]:
        scenario = allocation.scenario
        corridors = corridors_of(scenario)
        return {
            "name": name,
            "firstDay": scenario.first_day.toordinal(),
            "lastDay": scenario.last_day.toordinal(),
            "points": _names_shown(allocation, corridors),
            "rows": self._rows(allocation),
            "changes": [(change.latest.request.id, change.kind, change.differs) for change in changes],
            "sections": [self._section(use) for use in allocation.sections],
            "corridors": corridors,
            "closures": list(closures_of(scenario)),
            "occupations": occupations_of(allocation),
        }

    def _rows(self, allocation: Allocation) -> list[int]:
        proposals = defaultdict(list)
        for proposal in allocation.proposals:
            proposals[proposal.id].append(self._proposal(proposal, allocation.scenario.network))
        texts, numbers = self.texts, []
        for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
            train, terms = as_offered(request, offer, allocation.scenario.network), allocation.terms[request.id]
            row = (
                *(request.id, request.applicant, request.type, request.kind, request.fee_cents, request.fee_estimated),
                *(self._train(request), None if train is request else self._train(train)),
                *(offer.status, offer.shift, offer.capacity, offer.extended, terms.earliest, terms.latest, terms.phase),
                *(offer.applied, offer.tie, offer.track, offer.pays_cents, texts[offer.reason], texts[offer.notes]),
                tuple(texts[line] for line in allocation.explanations.get(request.id, ())),
                tuple(proposals.get(request.id, ())),
            )
            numbers.append(self.rows[row])
        return numbers

    def _train(self, request: Request) -> tuple[int | None, ...]:
        """Its way, its days, then arrival and departure at each listed point."""
        way, days = request.run.way, request.days
        if way not in self._way_numbers:
            self._way_numbers[way] = self.ways[way.points, way.joined, tuple(way.metres), way.listed]
        times = (time for stop in request.route.stops for time in (stop.arrival, stop.departure))
        return self._way_numbers[way], self.days[days.start, f"{days.bits:x}"], *times

    def _proposal(self, proposal: Proposal, network: Network) -> tuple[str | int | None, ...]:
        route = ""
        if proposal.kind in (ProposalKind.SHORTENED, ProposalKind.ROUTE):
            route = str(Route(tuple(stop._replace(point=network.name_of(stop.point)) for stop in proposal.route.stops)))
        return self.texts[proposal.text], self.texts[route], proposal.other_id, proposal.other_shift

    def _section(self, use: SectionUse) -> dict[str, Any]:
        return {
            "id": use.section,
            "place": use.place,
            "firstDay": use.first_day.toordinal(),
            "caps": dict(use.caps),
            **{measure: self._grids(getattr(use, measure)) for measure in ("demand", "used", "remaining")},
        }

    def _grids(self, by_type: Mapping[str, NDArray[np.int32]]) -> dict[str, int]:
        return {name: self.grids[tuple(counts.ravel().tolist())] for name, counts in by_type.items()}
