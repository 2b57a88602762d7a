"""One message lists every fault that can be known, and none that only follows from another."""

import pytest

from allocator.domain.errors import InputError
from allocator.formats.scenario.loading import load_scenario
from tests.kit import write_rows, write_scenario

ROW = {"id": "a", "type": "GV", "route": "KRE 10:00 > KKO 10:30", "fee_eur": "100"}
FAULTY = ROW | {"id": "b", "type": "XV"}
OF_ROW = "row 3, column type"
CAP = 'section = "FGB-FFG", type = "FV"'


def assert_faults(path, *causes):
    with pytest.raises(InputError) as failure:
        load_scenario(path)
    problems = failure.value.problems
    assert len(problems) == len(causes), problems
    assert all(any(cause in problem for problem in problems) for cause in causes), problems


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ('nmae = "x"', {}, "key nmae"),
        ("frist_day = 2026-07-10", {"first_day": None}, "key frist_day"),
        ("", {"last_day": "soon"}, "key last_day"),
        ("", {"last_day": None}, "key last_day"),
        ("settings.headway_min = -1", {}, "key settings.headway_min"),
        ("rulebook.db-infrago.tolerances.other.frist = 1\nswitch_off = ['other']", {}, "other.frist"),
        ("closures = [{ at = 'Nowhere' }]\nswitch_off = ['closure-1']", {}, "key closures.0.at"),
        (f"caps = [{{ {CAP}, add = '5' }}, {{ {CAP}, add = -1 }}]", {}, "key caps.0.add"),
        ("cancel = ['b', 'z']", {}, "key cancel: 'z'"),
    ],
)
def test_a_fault_in_the_scenario_hides_none_in_the_requests(tmp_path, text, keys, cause):
    assert_faults(write_scenario(tmp_path, [ROW, FAULTY], text, **keys), cause, OF_ROW)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ('rulebokos = ["rhine-2026"]', {"rulebooks": None}, "key rulebokos"),
        ('extnds = "base.toml"', {"rulebooks": None, "first_day": None}, "key extnds"),
    ],
)
def test_a_misspelt_key_is_not_also_missing(tmp_path, text, keys, cause):
    assert_faults(write_scenario(tmp_path, [ROW], text, **keys), cause)


@pytest.mark.parametrize(
    ("line", "causes"),
    [
        ('requests = ["requests.csv", 5.5]', ["key requests.1", OF_ROW]),
        ('requests = ["requests.csv", "absent.csv"]', ["absent.csv", OF_ROW]),
        ('reqests = ["requests.csv"]', ["key reqests"]),
    ],
)
def test_an_id_may_stand_in_a_file_that_was_not_read(tmp_path, line, causes):
    path = write_scenario(tmp_path, [ROW, FAULTY], cancel=["z"])
    path.write_text(path.read_text().replace('requests = ["requests.csv"]', line))
    assert_faults(path, *causes)


def test_faults_of_a_what_if_and_of_its_base_come_together(tmp_path):
    write_scenario(tmp_path, [ROW, FAULTY])
    (tmp_path / "if.toml").write_text(
        'extends = "scenario.toml"\nwithdraw = ["b", "nope"]\nswitch_off = ["mains"]\nsettings.headway_min = -1\n'
        f'caps = [{{ {CAP}, add = 1, hours = [24] }}, {{ section = "KRE-KK", type = "GV", add = 1 }}]'
    )
    assert_faults(tmp_path / "if.toml", OF_ROW, "'nope'", "'mains'", "headway_min", "caps.0.hours", "caps.1: 'KRE-KK'")


def test_a_withdrawn_request_cannot_be_cancelled(tmp_path):
    assert_faults(write_scenario(tmp_path, [ROW], withdraw=["a"], cancel=["a"]), "key cancel")


def test_a_reference_to_a_faulty_row_is_no_fault(tmp_path):
    write_rows(tmp_path / "few.csv", [{"id": name, "status": "rejected", "shift_min": ""} for name in "bz"])
    rows = [ROW | {"connects_to": "b, y"}, FAULTY]
    assert_faults(write_scenario(tmp_path, rows, contracts="few.csv"), OF_ROW, "'y'", "column id: 'z'")


def test_faulty_rules_hide_no_fault_of_the_applicants(tmp_path):
    write_rows(tmp_path / "applicants.csv", [{"applicant": "A", "stornoquote_1": "101"}])
    path = write_scenario(tmp_path, [ROW], rulebooks=["rhine"], applicants="applicants.csv")
    assert_faults(path, "key rulebooks", "0 to 100")


def test_requests_without_a_period_are_still_checked(tmp_path):
    rows = [ROW | {"first_day": "2027-03-01"}, FAULTY | {"first_day": "2027-03-01"}]
    assert_faults(write_rows(tmp_path / "open.csv", rows), "column last_day: empty", OF_ROW)
