import pytest

from tests.importers.samples import RHINE, RHINE_ROUTE, dates, imported, part, railml, train

HOLIDAY = (
    '<timetablePeriod id="t" startDate="2026-07-13" endDate="2026-07-19">'
    '<holidays><holiday holidayDate="2026-07-15"/></holidays></timetablePeriod>'
)
TWO_PERIODS = '<operatingPeriod id="p" bitMask="1100000"/><operatingPeriod id="q" bitMask="0110000"/>'


@pytest.mark.parametrize("root", ["railml", 'railml version="2.0" xmlns="http://www.railml.org/schemas/2009"'])
def test_with_or_without_namespace(tmp_path, root):
    assert str(imported("railml", railml(tmp_path, root=root)).only.route) == RHINE_ROUTE


@pytest.mark.parametrize(
    ("attributes", "content", "expected"),
    [
        ('bitMask="0101001"', '<operatingDay operatingCode="1111111"/>', "14 16 19"),
        ('bitMask="0001100" startDate="2026-07-16" endDate="2026-07-17"', "", "16 17"),
        ('bitMask="101" startDate="2026-07-16" endDate="2026-07-18"', "", "16 18"),
        ('bitMask="1000001" dayOffset="1"', "", "14 20"),
        ('startDate="2026-07-17" endDate="2026-07-18"', "", "17 18"),
        ("", '<operatingDay operatingCode="1000011" endDate="2026-07-18"/>', "13 18"),
        ("", '<specialService type="include" singleDate="2026-07-14"/>', "14"),
        (
            "",
            '<operatingDay operatingCode="1111100"/><specialService type="include" singleDate="2026-07-19"/>'
            '<specialService type="exclude" startDate="2026-07-14" endDate="2026-07-16"/>',
            "13 17 19",
        ),
        (
            "",
            '<operatingDay operatingCode="1111000"><operatingDayDeviance operatingCode="0000000" holidayOffset="0"/>'
            '<operatingDayDeviance operatingCode="1111111" holidayOffset="2"/></operatingDay>',
            "13 14 16 17",
        ),
    ],
)
def test_operating_periods(tmp_path, attributes, content, expected):
    period = f'<operatingPeriod id="p" {attributes}>{content}</operatingPeriod>'
    request = imported("railml", railml(tmp_path, periods=period, timetable=HOLIDAY)).only
    assert [day[3:] for day in dates(request)] == expected.split()


@pytest.mark.parametrize("attributes", ['name="Tue" bitMask="1"', 'bitMask="0100000"'])
def test_a_model_week_takes_the_chosen_or_the_rulebooks_period(tmp_path, attributes):
    source = railml(tmp_path, periods=f'<operatingPeriod id="p" {attributes}/>', timetable="")
    result = imported("railml", source)
    assert (dates(result.only)[0], dates(result.only)[-1]) == ("07-14", "12-08")
    assert "without dates lie in 2026-07-10 to 2026-12-11" in result.text
    chosen = imported("railml", source, "--first-day", "2027-01-01", "--last-day", "2027-01-14")
    assert dates(chosen.only) == ["01-05", "01-12"]


def test_parts_are_joined_and_coupled_parts_are_one_path(tmp_path):
    parts = part("a", "KK -10:00, KB 10:20-") + part("b", "KB -10:22, KKO 10:55-") + part("c", "KB -10:22, KKO 10:55-")
    trains = train(1, "a", "b c") + train(2, "c", type="commercial")
    result = imported("railml", railml(tmp_path, parts + part("shunting", "KK 09:00, X 09:10"), trains))
    assert str(result.only.route) == RHINE_ROUTE
    assert "belong to no train, such as shunting (shunting)" in result.text


def test_operational_trains_at_the_same_times_stay_rivals(tmp_path):
    source = railml(tmp_path, part("a", RHINE) + part("b", RHINE), train(1, "a") + train(2, "b"))
    assert list(imported("railml", source).rows) == ["1", "2"]


def test_parts_with_other_days_give_a_request_for_each_extent(tmp_path):
    parts = part("a", "KK 10:00, KB 10:20") + part("b", "KB 10:22, KKO 10:55", "q")
    requests = imported("railml", railml(tmp_path, parts, train(1, "a", "b"), TWO_PERIODS)).requests
    assert {id: (str(r.route), *dates(r)) for id, r in requests.items()} == {
        "1": ("KK 10:00 > KB 10:20", "07-13"),
        "1/2": (RHINE_ROUTE, "07-14"),
        "1/3": ("KB 10:22 > KKO 10:55", "07-15"),
    }


@pytest.mark.parametrize(("period", "day"), [("p", 1), ("p", 0), ("q", 0), ("offset", 0)])
def test_each_way_to_write_a_part_after_midnight(tmp_path, period, day):
    after = part("b", "KB 00:02, KKO 00:35", period).replace(
        "<times", f'<times arrivalDay="{day}" departureDay="{day}"'
    )
    periods = TWO_PERIODS + '<operatingPeriod id="offset" bitMask="1100000" dayOffset="1"/>'
    request = imported(
        "railml", railml(tmp_path, part("a", "KK 23:38, KB 23:58") + after, train(1, "a", "b"), periods)
    ).only
    assert (str(request.route), dates(request)) == ("KK 23:38 > KB 23:58-00:02 > KKO 00:35", ["07-13", "07-14"])


def test_a_day_offset_at_the_first_point_moves_the_days(tmp_path):
    late = part("a", RHINE).replace("<times", '<times arrivalDay="1" departureDay="1"')
    assert dates(imported("railml", railml(tmp_path, late)).only) == ["07-14", "07-15"]


def test_scheduled_times_go_before_other_scopes(tmp_path):
    published = part("a", "KK 10:00, KB 10:20", scope="published")
    both = published.replace("</ocpTT>", '<times scope="scheduled" departure="10:00:30.5+02:00"/></ocpTT>', 1)
    result = imported("railml", railml(tmp_path, both))
    assert str(result.only.route) == "KK 10:00:30 > KB 10:20"
    assert "use published times" in result.text


@pytest.mark.parametrize(
    ("calls", "route"),
    [
        ("KSEC -10:00, X -10:02, KROI -10:04", "KSEC 10:00 > KROI 10:04"),
        ("KSEC -10:00, X -10:30, KROI -11:00", "KSEC 10:00 ~ X 10:30 ~ KROI 11:00"),
        ("KK -10:00, X -10:30, KKO -11:00", "KK 10:00 ~ X 10:30 ~ KKO 11:00"),
    ],
)
def test_an_unknown_passing_point_is_on_the_line_only_between_near_points(tmp_path, calls, route):
    assert str(imported("railml", railml(tmp_path, part("a", calls))).only.route) == route


@pytest.mark.parametrize(
    "point",
    [
        '<ocp id="KB" abbrevation="KB"/>',
        '<ocp id="KB"><designator register="IBNR" entry="8000044"/></ocp>',
        '<ocp id="KB" name="Bonn Hbf"/>',
        '<ocp id="KB" name="Track 1" parentOcpRef="station"/><ocp id="station" code="KB"/>',
        '<ocp id="KB"><geoCoord coord="50.732 7.0967" epsgCode="urn:ogc:def:crs:EPSG::4326"/></ocp>',
        '<ocp id="KB"><geoCoord coord="7.0967 50.732"/></ocp>',
    ],
)
def test_ways_to_name_a_point(tmp_path, point):
    source = railml(tmp_path, part("a", "KK 10:00, KB 10:20"), points=f'<ocp id="KK" code="KK"/>{point}')
    assert str(imported("railml", source).only.route) == "KK 10:00 > KB 10:20"


@pytest.mark.parametrize("distance", ["40.5", "40500"])
def test_distances_in_kilometres_or_metres(tmp_path, distance):
    outside = part("a", "KK 10:00, X 10:30").replace("</ocpTT>", f'<sectionTT distance="{distance}"/></ocpTT>', 1)
    assert imported("railml", railml(tmp_path, outside)).only.km == 40.5


@pytest.mark.parametrize(
    ("category", "expected"),
    [('trainUsage="goods"', ("GV", "service")), ('code="ICE" deadrun="true"', ("FV", "empty"))],
)
def test_categories_and_operators(tmp_path, category, expected):
    more = f'<categories><category id="c" {category}/></categories>'
    source = railml(tmp_path, part("a", RHINE, attributes='categoryRef="c" operator="Alpha"'), more=more)
    request = imported("railml", source).only
    assert (request.type, request.kind, request.applicant) == (*expected, "Alpha")


def test_a_cancelled_train_is_skipped(tmp_path):
    parts = part("a", RHINE) + part("b", RHINE, attributes='cancellation="true"')
    assert list(imported("railml", railml(tmp_path, parts, train(1, "a") + train(2, "b"))).rows) == ["1"]


def test_all_faults_are_named_at_once(tmp_path):
    parts = part("a", "KK 10:99, KB 10:20") + part("b", "KK 10:00, Y 10:20") + part("c", RHINE, "none")
    trains = "".join(train(ref, ref) for ref in "abcd")
    assert imported("railml", railml(tmp_path, parts, trains)).refused(
        "trainPart 'a', arrival: '10:99:00'", "ocpRef: 'Y'", "operatingPeriodRef: 'none'", "trainPartRef: 'd'"
    )


def test_railml_3_is_refused(tmp_path):
    assert imported("railml", railml(tmp_path, root='railml version="3.2"')).refused("version 2.0 to 2.5")
