"""Builds cases that are small enough to check by hand, and runs them through the allocator and the verifier.

Unless a test says otherwise, a train runs on one Monday, may not be shifted, and nothing is borrowed.
Southbound at Andernach, NV, FV, GV and GelV have 2, 1, 4, 0 in hours 9, 10 and 12, and 2, 1, 3, 1 in hour 11.
"""

from allocator.api.allocation import allocate
from allocator.domain.clock import clock_text
from allocator.verification.faults import find_faults
from tests.kit import scenario_of, toml_value

MONDAY, TUESDAY, WEDNESDAY = "2026-07-20", "2026-07-21", "2026-07-22"
FREE = (None, None)  # as `room`: the whole tolerance


def later(time, minutes):
    hours, rest = time.split(":")
    return clock_text((int(hours) * 60 + int(rest) + minutes) * 60)


def train(id, type, route, fee=100, on=MONDAY, until=None, room=(0, 0), **columns):
    """`room` is the minutes that it may run early and late."""
    row = {"id": id, "applicant": f"Applicant {id}", "type": type, "route": route, "fee_eur": fee}
    row |= {"first_day": on, "last_day": until or on, "max_early_min": room[0], "max_late_min": room[1]}
    return {column: "" if value is None else str(value) for column, value in (row | columns).items()}


def andernach(id, time, fee=100, type="FV", **columns):
    """A southbound train that only the cap at Andernach counts, at this time."""
    return train(id, type, f"KRE {later(time, -14)} > KAND {time} > KKO {later(time, 14)}", fee, **columns)


def table(header, **keys):
    """A TOML table such as `[[caps]]`."""
    return "\n".join([header, *(f"{key} = {toml_value(value)}" for key, value in keys.items()), ""])


def caps(hours=range(24), **by_type):
    """Replaces southbound caps at Andernach."""
    return "".join(
        table("[[caps]]", section="KRE-KKOLN", hours=list(hours), type=name, set=cap) for name, cap in by_type.items()
    )


def closure(section, *hours):
    return table("[[closures]]", name="track works", section=section, hours=hours)


class Result:
    """An allocation in which the verifier has found no fault. Index it by request id for the offer."""

    def __init__(self, scenario, **options):
        self.worked = allocate(scenario, jobs=1, **options)
        self.allocation = self.worked.allocation
        assert find_faults(scenario, self.allocation.offers) == []
        self.offers = {offer.id: offer for offer in self.allocation.offers}
        self.statuses = {id: offer.status for id, offer in self.offers.items()}
        self.shifts = {id: offer.shift for id, offer in self.offers.items()}
        self.capacities = {id: offer.capacity for id, offer in self.offers.items()}

    def __getitem__(self, id):
        return self.offers[id]

    def having(self, status):
        return {id for id, found in self.statuses.items() if found == status}

    def proposals(self, id, kind=None):
        return [found for found in self.allocation.proposals if found.id == id and kind in (None, found.kind)]


def run(*requests, toml="", settings=None, **keys):
    settings = table("[settings]", **{"borrowing": False} | (settings or {}))
    return Result(scenario_of(list(requests), settings + toml, **keys))


def run_borrowing(*requests, **keys):
    return run(*requests, settings={"borrowing": True}, **keys)


def both_run(first, second, **keys):
    """Whether the two get a path each. Fails unless at least one does."""
    statuses = sorted(run(first, second, **keys).statuses.values())
    assert statuses in (["offered", "offered"], ["offered", "rejected"])
    return statuses == ["offered", "offered"]
