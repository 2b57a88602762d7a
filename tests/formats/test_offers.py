from dataclasses import replace

import pytest

from allocator.domain.errors import InputError
from allocator.domain.offer import Offer
from allocator.domain.terms import terms_of
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.formats.io.table_out import FORMS, write_table
from allocator.formats.offers.table import offers_table, read_offers
from allocator.formats.scenario.loading import load_scenario
from tests.kit import write_rows, write_scenario

FULL = {
    **{"id": "0815", "type": "GV", "route": "A 00:00 ~ KRE 01:00 > KAND 01:10-01:20 > KKO 01:40", "fee_eur": "1234.5"},
    **{"applicant": "=Rail", "kind": "empty", "days": "Mo+Fr", "excluded_days": "2026-08-03", "segment": "Z-Flex"},
    **{"km": "123.456", "runs_on": "both", "operational_stops": "KAND", "received": "2025-03-01 10:00"},
    **{"priority": "cross-border", "max_late_min": "0", "weight_t": "1.875", "new_relation": "ja", "Status": "draft"},
}
ROWS = [FULL, {"id": "-b", "type": "NV", "route": "KRE 10:00 > KKO 10:30", "fee_eur": "", "note": "+49"}]


def offered(request, shift):
    route, later = request.route.shifted(shift)
    return Offer(request.id, Status.OFFERED, shift, Capacity.OWN, False, route, request.days.moved(later), pays_cents=5)


def table_of(scenario, offers):
    return offers_table(scenario, offers, {request.id: terms_of(request, scenario) for request in scenario.requests})


@pytest.fixture
def first(tmp_path):
    scenario = load_scenario(write_scenario(tmp_path, ROWS))
    lost, won = scenario.requests
    offers = [Offer("-b", Status.REJECTED, route=lost.route, days=lost.days, reason="@ full; sorry"), offered(won, -3)]
    write_table(table_of(scenario, offers), tmp_path / "offers.csv")
    return scenario, offers


def later(folder, text='extends = "scenario.toml"', offers="offers.csv"):
    (folder / "later.toml").write_text(f'contracts = ["{offers}"]\n{text}')
    return load_scenario(folder / "later.toml")


ALONE = 'first_day = 2026-07-10\nlast_day = 2026-12-11\nrulebooks = ["rhine-2026"]'


def test_columns_and_cells(first):
    table = table_of(first[0], first[1][::-1])
    fixed = "id applicant type fee_eur status shift_min capacity tolerance route tie reason"
    assert " ".join(table.columns[:11]) == fixed
    lost, won = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
    assert (lost["shift_min"], lost["capacity"], lost["fee_estimated"], lost["note"]) == (None, "", "yes", "+49")
    assert (won["status"], won["request_Status"], str(won["fee_eur"])) == ("offered", "draft", "1234.50")
    assert (won["route"][:7], won["days"], won["excluded_days"]) == ("A 23:57", "Do+So", "2026-08-02")


@pytest.mark.parametrize("form", FORMS)
def test_offers_read_back_and_stand_alone_as_contracts(first, tmp_path, form):
    scenario, offers = first
    write_table(table_of(scenario, offers), tmp_path / "written", form)
    assert read_offers(tmp_path / "written", scenario) == offers
    contracts = later(tmp_path, ALONE, "written")
    assert [request.earlier_offer for request in contracts.requests] == offers
    assert [request.content() for request in contracts.requests] == [request.content() for request in scenario.requests]
    assert table_of(contracts, offers) == table_of(scenario, offers)


def test_a_file_with_few_columns_takes_its_trains_from_the_requests(first, tmp_path):
    (tmp_path / "few.csv").write_text("ID;Status;shift_min;capacity\n0815;Offered;−3;own\n", encoding="utf-8")
    assert read_offers(tmp_path / "few.csv", first[0]) == [Offer("0815", Status.OFFERED, -3, Capacity.OWN)]
    scenario = later(tmp_path, offers="few.csv")
    assert (scenario.base, scenario.by_id["-b"].earlier_offer) == (None, None)
    assert scenario.by_id["0815"].earlier_offer.route == first[1][1].route
    with pytest.raises(InputError, match="lacks `type`, `route` or `days`"):
        later(tmp_path, ALONE, "few.csv")


@pytest.mark.parametrize(
    ("row", "cause"),
    [("0815,won,0", "column status"), ("0815,offered,1.5", "whole number"), ("815,offered,0", "zeros")],
)
def test_faulty_offers(first, tmp_path, row, cause):
    (tmp_path / "edited.csv").write_text(f"id,status,shift_min\n{row}\n")
    with pytest.raises(InputError, match=cause):
        read_offers(tmp_path / "edited.csv", first[0])


@pytest.mark.parametrize(
    ("row", "cause"), [("offered,,own", "the shift"), ("rejected,0,own", "no shift"), ("offered,0,", "the capacity")]
)
def test_a_contract_must_be_whole(first, tmp_path, row, cause):
    (tmp_path / "edited.csv").write_text(f"id,status,shift_min,capacity\n0815,{row}\n")
    with pytest.raises(InputError, match=cause):
        later(tmp_path, offers="edited.csv")


def test_a_request_may_repeat_its_contract_but_not_take_its_id(first, tmp_path):
    text = f'{ALONE}\nrequests = ["requests.csv"]'
    assert all(request.earlier_offer for request in later(tmp_path, text).requests)
    write_rows(tmp_path / "requests.csv", [FULL, ROWS[1] | {"phase": "2"}])
    assert [bool(request.earlier_offer) for request in later(tmp_path, text).requests] == [False, True]
    write_rows(tmp_path / "requests.csv", [FULL | {"days": "Di"}])
    with pytest.raises(InputError, match="is a contract for a different train"):
        later(tmp_path, text)


def test_a_contract_is_the_train_as_offered(first, tmp_path):
    scenario, (lost, won) = first
    some = won.days - won.days.moved(7)
    write_table(table_of(scenario, [lost, replace(won, days=some, applied=Applied.SOME_DAYS)]), tmp_path / "offers.csv")
    assert later(tmp_path, f'{ALONE}\nrequests = ["requests.csv"]').by_id["0815"].days == some.moved(1)


def test_open_auctions_get_a_warning(first, tmp_path):
    scenario, (lost, won) = first
    assert not later(tmp_path).warnings
    write_table(table_of(scenario, [lost, replace(won, status=Status.AUCTION, tie="T1")]), tmp_path / "offers.csv")
    assert "are open" in later(tmp_path).warnings[0]


def test_a_later_offers_file_replaces_the_rows_of_an_earlier_one(first, tmp_path):
    (tmp_path / "moved.csv").write_text("id,status,shift_min,capacity,note\n0815,offered,7,own,agreed\n")
    assert later(tmp_path, offers='offers.csv", "moved.csv').by_id["0815"].earlier_offer.shift == 7
