import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.domain.run import Run
from allocator.formats.io.size_limits import MAX_ROUTE_POINTS
from allocator.formats.network.loading import load_network
from allocator.formats.requests.route import parse_route

NETWORK = load_network("db")


def minutes(text):
    route, later = parse_route(text, NETWORK)
    return [time // 60 for stop in route.stops for time in dict.fromkeys(stop[1:3]) if time is not None], later


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Köln Hbf 9:05>bonn hbf 09:25 – 09:27 -> KKO 10:00", "KK 09:05 > KB 09:25-09:27 > KKO 10:00"),
        ("Hamburg-Altona 08:29 ~ KK 12:53 > KB > KKO 13:46", "Hamburg-Altona 08:29 ~ KK 12:53 > KB > KKO 13:46"),
        ("KBLB 10:05 > KMET 10:08:30", "KBLB 10:05 > KMES 10:08:30"),
        ("KK 10:00 > KB  G 10:20", "KK 10:00 > KB  G 10:20"),
        ("KK 10:00 > KB 10:20 > KB 10:25 > KRE 10:40", "KK 10:00 > KB 10:20-10:25 > KRE 10:40"),
        ("KK 09:00 > KB 09:20-09:22 > KB 09:20-09:22 > KKO 10:00", "KK 09:00 > KB 09:20-09:22 > KKO 10:00"),
        ("KK 10:00 > KKW 10:00", "KK 10:00 > KKW 10:00"),
        ("KK 10:00 > KB 25:10", "KK 10:00 > KB 01:10+1"),
    ],
)
def test_spellings(text, expected):
    assert str(parse_route(text, NETWORK)[0]) == expected


@pytest.mark.parametrize(
    ("text", "expected", "later"),
    [
        ("KK 23:50 > KB 00:10", [1430, 1450], 0),
        ("KK 23:50 > KB 24:10 > KRE 00:30", [1430, 1450, 1470], 0),
        ("KK 23:50 > KB 00:10+1", [1430, 1450], 0),
        ("KK 20:00 > KB 08:00", [1200, 1920], 0),
        ("A 22:00 ~ KK 09:00 > KB 20:00 ~ B 02:00", [1320, 1980, 2640, 3000], 0),
        ("KK 25:10 > KB 01:30", [70, 90], 1),
        ("KK 23:55-00:05 > KB 00:30", [-5, 5, 30], 0),
        ("KK 23:55 > KK 00:05 > KB 00:30", [-5, 5, 30], 1),
    ],
)
def test_midnights(text, expected, later):
    assert minutes(text) == (expected, later)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("KK 20:00 > KB 08:01", "earlier than the time before it.*08:01\\+1"),
        ("KK 10:00 > Bon Hbf 10:20", "Did you mean 'Bonn Hbf'"),
        ("Atlantis 08:00 > KK 12:00", "'Atlantis' is not a point"),
        ("KK 0815 > KKO 0915", "a time with a colon, such as 08:15"),
        ("KK 10:00", "two or more points"),
        ("KK 10:00 > KK 10:05", "two or more different"),
        ("KK > KB 10:20", "first point"),
        ("KK 10:00 > KB", "last point"),
        ("A 08:00 ~ KK > KB 10:20", "enters or leaves"),
        ("KK 10:00 > > KB 10:20", "on each side"),
        ("KK 10:00 > KB 10:60", "no time"),
        ("A 08:00 ~ KK 10:00 KB 10:20 ~ B 12:00", "then a time"),
        ("A 08:00 ~ B 10.20 ~ C 12:00", "then a time"),
        ("KK 10:00 > KB 10:01+7", "limit of 7 days"),
    ],
)
def test_errors_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_route(text, NETWORK)


def test_points_are_limited():
    points = [f"P{number} 10:00" for number in range(MAX_ROUTE_POINTS + 1)]
    assert len(parse_route(" ~ ".join(points[1:]), NETWORK)[0].stops) == MAX_ROUTE_POINTS
    with pytest.raises(ValueError, match="limit"):
        parse_route(" ~ ".join(points), NETWORK)


def test_a_reversal_written_as_two_points_is_still_a_reversal():
    route, _ = parse_route("KK 10:00 > KB 10:20 > KB 10:30 > KK 10:50", NETWORK)
    assert Run.of(route, NETWORK).way.reversals == {"KB"}


TIMES = st.sampled_from(["", "00:00", "23:59", "12:00", "24:00", "10:00+1", "23:55-00:05", "06:00-30:00", "9:99"])
STOPS = st.tuples(st.sampled_from([" > ", " ~ "]), st.sampled_from(["KK ", "KB ", "Basel ", ""]), TIMES).map("".join)
ROUTES = st.lists(STOPS, max_size=5).map(lambda stops: "".join(stops)[3:])


@settings(derandomize=True, max_examples=600, deadline=None)
@given(ROUTES | st.text(max_size=30), st.integers(-720, 720))
def test_any_text_gives_a_message_or_a_route_that_reads_back_at_any_shift(text, shift):
    try:
        route, _ = parse_route(text, NETWORK)
    except ValueError as error:
        assert any(word in str(error) for word in ("expected", "needs", "not a point", "earlier", "limit"))
    else:
        shifted, _ = route.shifted(shift)
        assert parse_route(str(shifted), NETWORK) == (shifted, 0)
