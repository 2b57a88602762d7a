import re

import pytest

from tests.importers.samples import dates, imported, location, message, orders


def request_of(folder, *locations, **keys):
    return imported("taf", orders(folder, message(*locations, **keys))).only


def test_an_order(tmp_path):
    request = request_of(tmp_path)
    assert (request.id, request.applicant, request.type) == ("9901-ORDER1", "9901", "GV")
    assert (str(request.route), dates(request)) == ("KK 10:00 > KKO 11:10", ["07-13", "07-15"])
    assert (request.fee_cents, request.fee_estimated) == (round(93.2 * 393 * 2), True)
    assert (request.max_early_min, request.max_late_min, request.attributes["weight_t"]) == (None, None, 1600)


def test_one_file_with_a_prefix_in_an_envelope(tmp_path):
    prefixed = re.sub(r"<(/?)", r"<\1taf:", message()).replace("xmlns", "xmlns:taf").replace(" Timing", " taf:Timing")
    (tmp_path / "order.xml").write_text(f"<Envelope><Body>{prefixed}{message(core='B')}</Body></Envelope>", "utf-16")
    requests = imported("taf", tmp_path / "order.xml").requests
    assert [str(request.route) for request in requests.values()] == ["KK 10:00 > KKO 11:10"] * 2


@pytest.mark.parametrize(
    ("departure", "arrival", "route", "first"),
    [
        ("23:30", "00:40+1", "KK 23:30 > KKO 00:40", "07-13"),
        ("10:00", "11:10+1", "KK 10:00 > KKO 11:10+1", "07-13"),
        ("23:30-1", "00:40", "KK 23:30 > KKO 00:40", "07-12"),
    ],
)
def test_offsets(tmp_path, departure, arrival, route, first):
    request = request_of(tmp_path, location("KK", ALD=departure), location("KKO", ALA=arrival))
    assert (str(request.route), dates(request)[0]) == (route, first)


@pytest.mark.parametrize("start", ["2026-07-13T21:30:00+02:00", "2026-07-12T22:00:00Z", "2026-07-13T00:00:00+03:00"])
def test_a_single_day_in_any_zone(tmp_path, start):
    assert dates(request_of(tmp_path, bitmap="", start=start, end=start)) == ["07-13"]


def test_earliest_and_latest_times_limit_the_shift(tmp_path):
    start = location("KK", ELD="09:45", ALD="10:00", LLD="11:00")
    request = request_of(tmp_path, start, location("KKO", ALA="11:10", LLA="11:50"))
    assert (str(request.route), request.max_early_min, request.max_late_min) == ("KK 10:00 > KKO 11:10", 15, 40)


@pytest.mark.parametrize(
    ("first", "last", "route"),
    [
        ({"ELD": "10:00"}, {}, "KK 10:00 > KB 10:26-10:36 > KKO 11:21"),
        ({}, {"LLA": "11:21"}, "KK 10:00 > KB 10:26-10:36 > KKO 11:21"),
    ],
)
def test_missing_times_follow_from_the_trains_speed(tmp_path, first, last, route):
    request = request_of(tmp_path, location("KK", **first), location("KB", dwell=10), location("KKO", **last))
    assert (str(request.route), request.times_estimated) == (route, True)


def test_no_time_on_the_network_rests_on_a_leg_of_unknown_length(tmp_path):
    guessed = message(location(1, ALD="10:00"), location("KK"), location("KKO"))
    assert imported("taf", orders(tmp_path, guessed)).refused("time on the network cannot be known")
    result = imported("taf", orders(tmp_path, message(location("KK", ALD="10:00"), location("KB"), location(1))))
    assert str(result.only.route) == "KK 10:00 > KB 10:26 ~ DE00001 11:26"
    assert "take 60 minutes for each leg outside" in result.text


@pytest.mark.parametrize(("activity", "operational"), [("0001", set()), ("0003", {"KB"})])
def test_operational_stops(tmp_path, activity, operational):
    more = f"<TrainActivity><TrainActivityType>{activity}</TrainActivityType></TrainActivity>"
    stop = location("KB", more, ALA="10:30", ALD="10:45")
    request = request_of(tmp_path, location("KK", ALD="10:00"), stop, location("KKO", ALA="11:30"))
    assert request.operational_stops == operational


@pytest.mark.parametrize(("code", "runs_on"), [("01", False), ("04", True)])
def test_a_train_that_is_handed_over_does_not_turn(tmp_path, code, runs_on):
    start = location("KB", f"<JourneyLocationTypeCode>{code}</JourneyLocationTypeCode>", ALD="10:00")
    assert request_of(tmp_path, start, location("KKO", ALA="10:40"), train_type=1).turns_at("KB") != runs_on


@pytest.mark.parametrize(
    ("train_type", "market", "expected"),
    [(1, "SPFV", ("FV", "service")), (3, "", ("GV", "light-engine")), (3, "SPNV", ("NV", "light-engine"))],
)
def test_train_types(tmp_path, train_type, market, expected):
    head = f"<NetworkSpecificParameter><Name>market</Name><Value>{market}</Value></NetworkSpecificParameter>"
    request = request_of(tmp_path, train_type=train_type, head=head)
    assert (request.type, request.kind) == expected


def test_an_ad_hoc_order_is_received_when_it_was_sent(tmp_path):
    request = request_of(tmp_path, head="<ProcessType>2</ProcessType>", sent="2026-07-01T07:00:00.123456789Z")
    assert (request.phase, str(request.received)) == ("adhoc", "2026-07-01 09:00:00")


def test_the_last_message_about_a_request_holds(tmp_path):
    later = "2025-03-02T09:00:00"
    source = orders(
        tmp_path,
        message(sent=later, bitmap="010"),
        message(),
        message(core="B", sent=later, head="<MessageStatus>3</MessageStatus>"),
        message(core="B"),
        message(core="C", head="<TypeOfRequest>1</TypeOfRequest>"),
        "<PathDetailsMessage/>",
    )
    result = imported("taf", source)
    assert dates(result.only) == ["07-14"]
    for words in ("withdrawn (9901-B)", "studies, which order nothing (9901-C)", "5.xml: PathDetailsMessage"):
        assert words in result.text


def test_the_faults_of_all_files_are_named(tmp_path):
    source = orders(tmp_path, message(bitmap="1010"), "<PathRequestMessage>", message(core="B", start="soon"))
    assert imported("taf", source).refused(
        "0.xml, request '9901-ORDER1', BitmapDays: '1010'", "1.xml: expected well-formed XML", "StartDateTime: 'soon'"
    )
