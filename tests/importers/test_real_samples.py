from collections import Counter

import pytest

from allocator.domain.clock import DAY
from allocator.formats.scenario.loading import load_scenario
from tests.importers.samples import imported
from tests.kit import SHARED

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the real samples in ../shared are absent")


def passages(requests, point):
    """The date and minute of each passage."""
    times = [(r, r.run.times(r.run.way.points.index(point))[1]) for r in requests if point in r.run.way.point_set]
    return Counter((day, time % DAY // 60) for r, time in times for day in r.days.moved(time // DAY))


def test_the_2019_feed_gives_the_trains_of_the_long_distance_case(tmp_path):
    period = ("--move-weeks", 365, "--first-day", "2026-07-10", "--last-day", "2026-12-11")
    ours = imported("gtfs", SHARED / "data/gtfs-db-fernverkehr-2019", *period, out=tmp_path / "r.csv").requests.values()
    case = load_scenario(SHARED / "cases/long-distance-2019/scenario.toml").requests
    for point in ("KAND", "FBZ"):
        assert passages(ours, point) == passages(case, point)
    for point in ("KROI", "FUR"):
        assert not passages(case, point) - passages(ours, point)
    # The case leaves out the trains that call at Coburg.
    without_coburg = [request for request in ours if "NC" not in request.run.way.point_set]
    assert passages(without_coburg, "UTHE").total() == passages(case, "UTHE").total()


def test_the_railml_export_has_28_trains_through_the_tunnels(tmp_path):
    source = SHARED / "data/formats/railml-2.1-ice29-berlin-muenchen-2020.xml"
    requests = imported("railml", source, out=tmp_path / "r.csv").requests.values()
    assert sum({"UE", "UTHE", "NUL"} <= request.run.way.point_set for request in requests) == 28


@pytest.mark.parametrize(
    ("format", "name", "route", "day"),
    [
        ("railml", "railml-2-one-train-no-namespace.xml", "VICENZA 05:10 ~ NAPOLI CENTRALE 18:10", "2023-02-04"),
        ("taf", "taf-tsi-3.1-PathRequestMessage.xml", "Stiring-Wendel 21:30 ~ Le Boulou-Perthus 22:30", "2026-06-10"),
    ],
)
def test_the_foreign_samples(tmp_path, format, name, route, day):
    request = imported(format, SHARED / "data/formats" / name, out=tmp_path / "r.csv").only
    assert (str(request.route), [str(date) for date in request.days]) == (route, [day])
