"""A timetable year on seeded random demand. Each result must pass the verification, and each proposal be feasible."""

import random
from collections import Counter
from dataclasses import replace

from allocator.api.allocation import allocate
from allocator.domain.allocation import ProposalKind
from allocator.domain.applied import shortened
from allocator.domain.vocabulary import Status
from allocator.formats.io.table_out import write_table
from allocator.formats.offers.table import offers_table, read_offers
from allocator.formats.scenario.loading import load_scenario
from allocator.verification.board import Board
from allocator.verification.dates import Period
from allocator.verification.faults import find_faults
from allocator.verification.paths import CheckedPath
from tests.kit import toml_value, write_rows
from tests.verification.random_demand import random_world

SEEDS = range(30)


class Year:
    """The runs of one seed, each on files in its own name under `folder`."""

    def __init__(self, seed, folder):
        self.rng, self.folder, self.seen = random.Random(seed), folder, Counter()
        self.world = random_world(self.rng)
        phases = self.rng.choice([["1"], ["1"], ["1", "1", "1", "2", "adhoc"], ["1", "2", "2"]])
        self.rows = self.world.requests(self.rng.randint(4, 16), phases)

    def play(self):
        first = self.run(self.world.write(self.folder, self.rows))
        self.check_row_order_and_names(first)
        self.what_if()
        later = self.later_phases("later", *self.auction(first))
        if self.rng.random() < 0.4:
            self.later_phases("latest", "later", later)
        else:
            self.extend("later-what-if", self.world.requests(2, ["2", "adhoc"]), base="later")
        return self.seen

    def run(self, path):
        scenario = load_scenario(path)
        allocation = allocate(scenario, effort="quick", jobs=1).allocation
        assert find_faults(scenario, allocation.offers) == [], path
        offers_file = path.with_suffix(".offers.csv")
        write_table(offers_table(scenario, allocation.offers, allocation.terms), offers_file)
        assert find_faults(scenario, read_offers(offers_file, scenario)) == [], offers_file
        for proposal in allocation.proposals:
            assert limits_broken_by(proposal, allocation) == [], (path, proposal)
        self.seen.update(f"proposal {proposal.kind}" for proposal in allocation.proposals)
        for offer in allocation.offers:
            assert bool(offer.shift_reason) == bool(offer.shift), (path, offer)
            self.seen.update(str(word) for word in (offer.status, offer.capacity, offer.applied, offer.decided_by))
        return allocation

    def extend(self, name, rows=(), base="scenario", **keys):
        keys["extends"] = f"{base}.toml"
        if rows:
            keys["requests"] = [write_rows(self.folder / f"{name}.csv", rows).name]
        path = self.folder / f"{name}.toml"
        path.write_text("".join(f"{key} = {toml_value(value)}\n" for key, value in keys.items()), encoding="utf-8")
        return self.run(path)

    def check_row_order_and_names(self, first):
        rows = self.rng.sample(self.rows, len(self.rows))
        assert self.run(self.world.write(self.folder / "shuffled", rows)).offers == first.offers
        names = {row["id"]: f"x{number:02}" for number, row in enumerate(rows)}
        references = ("id", "turns_into", "connects_to")
        rows = [row | {column: names[row[column]] for column in references if column in row} for row in rows]
        renamed = self.run(self.world.write(self.folder / "renamed", rows))
        assert {o.id: o.status for o in renamed.offers} == {names[o.id]: o.status for o in first.offers}

    def what_if(self):
        rng = self.rng
        changes = {
            "caps": [{"section": rng.choice(self.world.sections), "type": "GV", "set": rng.randint(0, 3)}],
            "withdraw": [rng.choice(self.rows)["id"]],
            "notices": [{"id": rng.choice(self.rows)["id"]} | rng.choice([{"cancelled": True}, {"late_min": 45}])],
            "closures": [{"name": "repair", "at": self.world.busy_point, "hours": ["09:55-10:10", "23:55-00:20"]}],
            "settings": {"headway_min": rng.randint(0, 5)},
            "rows": self.world.requests(2, ["1"]),
        }
        del changes[rng.choice(["withdraw", "notices"])]
        self.extend("what-if", **dict(rng.sample(sorted(changes.items()), rng.randint(1, 2))))

    def auction(self, first):
        """Returns the name and result of the last run."""
        tied = {offer.id for offer in first.offers if offer.status is Status.AUCTION}
        if not tied:
            return "scenario", first
        bids = self.rng.choice([["declined"], [500, 600, 700, "declined"], [500, 600, "declined", ""]])
        return "bids", self.extend(
            "bids", [r | {"bid_eur": self.rng.choice(bids)} for r in self.rows if r["id"] in tied]
        )

    def later_phases(self, name, base, allocation):
        rng = self.rng
        notices = [{"move_early_min": 5, "move_late_min": 20}] * 3 + [{"cancelled": True}, {"late_min": 40}]
        holders = [offer.id for offer in allocation.offers if offer.holds_path and rng.random() < 0.4]
        return self.extend(
            name,
            self.world.requests(rng.randint(2, 8), rng.choice([["2"], ["adhoc"], ["2", "adhoc"], ["1", "2"]])),
            base=base,
            contracts=[f"{base}.offers.csv"],
            notices=[{"id": holder} | rng.choice(notices) for holder in holders],
        )


def limits_broken_by(proposal, allocation):
    """What the verification says of the offers with this one proposal accepted."""
    scenario, paths = allocation.scenario, []
    for offer in allocation.offers:
        path = CheckedPath.of(scenario, offer)
        if offer.id == proposal.id:
            route, later = proposal.route.shifted(-proposal.shift)
            if proposal.kind is ProposalKind.SHORTENED:
                train = shortened(path.request, route, scenario.network)
            else:
                train = path.request.on_route(route, scenario.network)
            accepted = replace(offer, shift=proposal.shift, capacity=proposal.capacity)
            path = replace(path, offer=accepted, train=replace(train, days=proposal.days.moved(later)))
        elif offer.id == proposal.other_id:
            path = replace(path, offer=replace(offer, shift=proposal.other_shift))
        # Tracks are named anew once a proposal is accepted.
        paths.append(replace(path, offer=replace(path.offer, track="")))
    return list(Board(scenario, paths, Period.around(paths)).faults())


def test_every_result_of_a_random_year_is_sound(tmp_path):
    seen = Counter()
    for seed in SEEDS:
        seen += Year(seed, tmp_path / f"seed-{seed}").play()
    outcomes = {"offered", "auction", "rejected", "implausible", "cancelled", "bid", "waiver"}
    outcomes |= {"own", "borrowed", "adhoc", "extra", "alternative", "some-days", "shortened"}
    assert outcomes | {f"proposal {kind}" for kind in ProposalKind} <= seen.keys()
