"""A new kind of rule takes one file and one line in `KINDS`. The first part of this file is such a file."""

import pickle

import pytest

from allocator.domain import schema
from allocator.domain.clock import MINUTE
from allocator.domain.errors import InputError
from allocator.domain.limits import Rule
from allocator.domain.train_filter import TrainFilter
from allocator.rules.claims import Place, Span
from allocator.rules.kind import ClaimingRule, PlausibilityRule
from allocator.rules.kinds import KINDS
from allocator.rules.passages import indexes_of, passing_time
from tests.kit import scenario_of
from tests.procedure.cases import FREE, andernach, both_run, run, table


class Gate(Rule):
    at: schema.Code
    minutes: schema.Minutes
    trains: TrainFilter = TrainFilter()


class GatePlace(Place):
    def sentence(self, conflict):
        return f"the gate at {self.name} is shut behind {conflict.traffic} traffic {conflict.when}"


class GateRule(ClaimingRule):
    table = "gates"
    model = Gate

    def __init__(self, name, gate, book, scenario, horizon):
        self._gate = gate
        self._place = GatePlace(name, gate, scenario.network.name_of(gate.at), gate.assumed, horizon.valid(book))

    def claim(self, train):
        run = train.request.run
        if self._gate.trains.include(train.request):
            for index in indexes_of(self._gate.at, run.way):
                time = passing_time(run, index)
                train.spans.append(Span(self._place, time, time + self._gate.minutes * MINUTE, train.days))


class LongestRun(Rule):
    minutes: schema.Minutes


class LongestRunRule(PlausibilityRule):
    table = "longest_runs"
    model = LongestRun

    def __init__(self, name, rule, book, network):
        self._minutes = rule.minutes

    def breaches(self, request):
        if request.route.arrival - request.route.departure > self._minutes * MINUTE:
            yield f"Run for at most {self._minutes} min."


@pytest.fixture(autouse=True)
def listed_kinds():
    KINDS.extend([GateRule, LongestRunRule])
    yield
    del KINDS[-2:]


@pytest.fixture
def rulebooks(tmp_path):
    path = tmp_path / "own.toml"
    gate = table("[gates.town-gate]", at="Andernach", minutes=10, source="Gate Act §1", assumed="It shuts at once.")
    path.write_text(f'name = "own"\ninclude = ["rhine-2026"]\n{gate}', encoding="utf-8")
    return [path]


@pytest.fixture
def allocated(rulebooks, monkeypatch):
    """Allocates two trains. The verifier is left out, since it has no check for the new kinds."""
    monkeypatch.setattr("tests.procedure.cases.find_faults", lambda scenario, offers: [])

    def allocate(time, room=(0, 0), **keys):
        trains = andernach("a", "10:20", 900), andernach("b", time, type="GV", room=room)
        return run(*trains, rulebooks=rulebooks, **keys)

    return allocate


def override(**keys):
    return table("[rulebook.own.gates.town-gate]", **keys)


@pytest.mark.parametrize(("time", "status"), [("10:29", "rejected"), ("10:30", "offered")])
def test_a_new_kind_binds_and_just_does_not(allocated, time, status):
    assert allocated(time).statuses == {"a": "offered", "b": status}


def test_a_new_kind_shifts_a_train(allocated):
    assert allocated("10:29", room=FREE)["b"].shift == 1


def test_a_new_kind_gives_its_reason(allocated):
    assert (
        "The gate at Andernach is shut behind FV traffic at 10:20 on 2026-07-20 (Gate Act §1). "
        "Assumed: It shuts at once."
    ) in allocated("10:29")["b"].reason


def test_a_scenario_overrides_a_rule_of_a_new_kind(allocated):
    assert allocated("10:29", toml=override(minutes=9))["b"].status == "offered"


def test_a_scenario_switches_off_a_rule_of_a_new_kind(rulebooks):
    trains = andernach("a", "10:20", 900), andernach("b", "10:29", type="GV")
    assert both_run(*trains, rulebooks=rulebooks, switch_off=["town-gate"])


@pytest.mark.parametrize(("minutes", "status"), [(27, "implausible"), (28, "offered")])
def test_a_new_kind_makes_a_request_implausible(allocated, minutes, status):
    offer = allocated("12:00", toml=table("[rulebook.own.longest_runs.short]", minutes=minutes))["b"]
    assert offer.status == status
    assert ("Run for at most 27 min." in offer.reason) == (status == "implausible")


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (override(minuts=9), r"key rulebook\.own\.gates\.town-gate\.minuts: .* Did you mean 'minutes'"),
        (override(at="Atlantis"), r"key rulebook\.own\.gates\.town-gate\.at: 'Atlantis'"),
        (override(trains={"segments": ["none"]}), r"key gates\.town-gate\.trains: 'none': expected one of"),
        (table("[rulebook.own.gate.other]", minutes=9), "Did you mean 'gates'"),
        (table("[rulebook.own.longest_runs.town-gate]", minutes=9), "expected an id of its own"),
    ],
)
def test_faults_in_a_new_table_are_reported(rulebooks, toml, message):
    with pytest.raises(InputError, match=message):
        scenario_of([andernach("a", "10:20")], toml, rulebooks=rulebooks)


def test_the_values_of_a_new_kind_can_be_read_without_its_code_and_count_as_input(rulebooks):
    rows = [andernach("a", "10:20")]
    plain = scenario_of(rows, rulebooks=rulebooks)
    changed = scenario_of(rows, override(minutes=9) + table("[[closures]]", at="KRE"), rulebooks=rulebooks)
    gates = [gate for book in changed.rulebooks for gate in book.table("gates").values()]
    assert [(gate.at, gate.minutes) for gate in gates] == [("KAND", 9)]
    assert dict(plain.rulebooks[-1].rules())["town-gate"].minutes == 10
    assert plain.input_hash != scenario_of(rows, override(minutes=9), rulebooks=rulebooks).input_hash


def test_a_rulebook_with_a_new_table_can_go_to_another_process(rulebooks):
    book = scenario_of([andernach("a", "10:20")], rulebooks=rulebooks, switch_off=["town-gate"]).rulebooks[-1]
    assert pickle.loads(pickle.dumps(book)).table("gates") == {}
