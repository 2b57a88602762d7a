import pickle
from datetime import date, datetime
from pathlib import Path

import pytest

from allocator.domain.errors import InputError
from allocator.formats.offers.table import read_offers
from allocator.formats.scenario.loading import load_scenario, sweep_points
from tests.kit import SHARED, scenario_of, write_rows, write_scenario

ROWS = [{"id": name, "type": "GV", "route": "KRE 10:00 > KKO 10:30", "fee_eur": "100"} for name in ("a", "b", "7")]


@pytest.fixture
def what_if(tmp_path):
    write_scenario(tmp_path, ROWS)

    def load(text, name="what-if", extends="scenario", values=None):
        (tmp_path / f"{name}.toml").write_text(f'extends = "{extends}.toml"\n{text}', encoding="utf-8")
        return load_scenario(tmp_path / f"{name}.toml", values)

    return load


def rules(scenario):
    return {name: rule for book in scenario.rulebooks for name, rule in book.rules()}


def test_files_of_format_1_open():
    folder = Path(__file__).parent / "format-1"
    scenario = load_scenario(folder / "scenario.toml")
    assert [request.fee_cents for request in scenario.requests[:2]] == [1234560, 98025]
    assert (scenario.settings.headway_min, rules(scenario)["KRE-KKO"].GV[21:]) == (4, (3, 4, 4))
    assert [offer.shift for offer in read_offers(folder / "offers.csv", scenario)] == [-3, 12, None]
    read = {Path(file).name for file in scenario.input_files}
    assert read >= {"scenario.toml", "rulebook.toml", "requests.csv", "applicants.csv", "points.csv"}


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared cases are absent")
@pytest.mark.parametrize(("case", "count"), [("own-type", 43), ("long-distance-2019", 476), ("corridor", 2346)])
def test_shared_cases_load_without_warnings(case, count):
    scenario = load_scenario(SHARED / "cases" / case / "scenario.toml")
    assert (len(scenario.requests), scenario.warnings) == (count, ())


def test_an_included_rulebook_stands_first_and_once():
    assert [book.name for book in scenario_of([]).rulebooks] == ["db-infrago", "rhine-2026", "erfurt-tunnels"]


def test_a_requests_file_runs_over_its_own_dates(tmp_path):
    dated = ROWS[0] | {"first_day": "2026-08-03", "last_day": "2026-08-09"}
    later = ROWS[1] | {"first_day": "2026-08-05", "last_day": "2026-08-11"}
    scenario = load_scenario(write_rows(tmp_path / "week.csv", [dated, later]))
    assert (scenario.name, scenario.first_day, scenario.last_day) == ("week", date(2026, 8, 3), date(2026, 8, 11))
    assert (len(scenario.by_id["b"].days), scenario.warnings) == (7, ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "in").mkdir()
    write_rows(tmp_path / "in" / "r.csv", ROWS)
    lines = ['name = "Köln"', 'first_day = "10.07.2026"', "last_day = 2026-07-11", 'rulebooks = "rhine-2026"']
    (tmp_path / "s.TOML").write_bytes("\r\n".join([*lines, "requests = 'in\\r.csv'"]).encode(encoding))
    scenario = load_scenario(tmp_path / "s.TOML")
    assert (scenario.name, scenario.first_day, len(scenario.requests)) == ("Köln", date(2026, 7, 10), 3)


def test_the_hash_follows_content_but_not_row_order_or_place():
    same = scenario_of(ROWS).input_hash
    assert scenario_of(ROWS[::-1]).input_hash == same
    others = [
        scenario_of(ROWS[1:]),
        scenario_of([*ROWS[1:], ROWS[0] | {"fee_eur": "101"}]),
        scenario_of(ROWS, cancel=["a"]),
        scenario_of(ROWS, switch_off=["mainz"]),
        scenario_of(ROWS, last_day="2026-12-10"),
        scenario_of(ROWS, "[settings]\nheadway_min = 2"),
        scenario_of(ROWS, "[rulebook.db-infrago.tolerances.other]\nfirst = 31"),
    ]
    assert len({same, *(other.input_hash for other in others)}) == len(others) + 1


def test_a_what_if_adds_replaces_and_withdraws(what_if, tmp_path):
    write_rows(tmp_path / "more.csv", [ROWS[1] | {"fee_eur": "200"}, ROWS[0] | {"id": "c"}])
    scenario = what_if('requests = ["more.csv"]\nwithdraw = [7]')
    assert {request.id: request.fee_cents for request in scenario.requests} == {"a": 10000, "b": 20000, "c": 10000}
    assert scenario.by_id["a"] is scenario.base.by_id["a"]
    assert scenario.base.input_hash == load_scenario(tmp_path / "scenario.toml").input_hash
    assert list(scenario.base.by_id) == ["7", "a", "b"]


@pytest.mark.parametrize(
    ("section", "name"),
    [
        ('"FGAL-FMM"', "FGAL-FMM"),
        ('"Mainz-Mombach – Gau-Algesheim"', "FMM-FGAL"),
        ('["FGAL", "Mainz-Mombach"]', "FGAL-FMM"),
        ('"KBLB-KMES"', "KBLB-KMET"),
        ('"KMET-KBLB"', "KBLB-KMET"),
    ],
)
def test_a_cap_changes_in_its_hours_and_direction_only(what_if, section, name):
    scenario = what_if(f'[[caps]]\nsection = {section}\nhours = [23, 0, 0]\ntype = "GV"\nadd = 2')
    before, after = rules(scenario.base), rules(scenario)
    assert [key for key in before if before[key] != after[key]] == [name]
    assert [new - old for old, new in zip(before[name].GV, after[name].GV, strict=True)] == [2, *[0] * 22, 2]


def test_changes_add_up_along_a_chain(what_if):
    what_if(
        'switch_off = ["mainz"]\n[settings]\nborrowing = false\n[[caps]]\nsection = "FGB-FFG"\ntype = "GelV"\nset = 2'
    )
    text = '[settings]\nheadway_min = 0\n[[caps]]\nsection = "FGB-FFG"\ntype = "gelv"\nadd = -2'
    scenario = what_if(text, "next", "what-if")
    assert (rules(scenario.base)["FGB-FFG"].GelV, rules(scenario)["FGB-FFG"].GelV) == ((2,) * 24, (0,) * 24)
    assert (scenario.settings.borrowing, scenario.settings.headway_min) == (False, 0)
    assert "mainz" not in rules(scenario) and "mainz" in rules(scenario.base.base)


def test_a_rulebook_is_merged_key_by_key(what_if):
    scenario = what_if(
        "[rulebook.db-infrago]\ntolerances.other.first = 45\n[rulebook.rhine-2026]\nlast_day = 2026-09-01"
    )
    assert (rules(scenario)["other"].first, rules(scenario)["other"].second) == (45, 60)
    assert (scenario.rulebooks[1].last_day, rules(scenario.base)["other"].first) == (date(2026, 9, 1), 30)


def test_inherited_requests_are_read_under_the_what_ifs_rules(what_if, tmp_path):
    write_rows(tmp_path / "requests.csv", [ROWS[0] | {"fee_eur": ""}])
    (tmp_path / "flat.toml").write_text('name = "flat"\nrates.all.eur = 7.86')
    scenario = what_if('prices = "flat.toml"\nlast_day = 2026-07-10')
    assert scenario.requests[0].fee_cents == pytest.approx(scenario.base.requests[0].fee_cents * 2 / 155, abs=1)


def test_closures(what_if):
    scenario = what_if('[[closures]]\nsection = "KRE-KKO"\nfirst_day = 2026-08-01\nhours = [23, "02:00-03:30"]')
    closure = rules(pickle.loads(pickle.dumps(scenario)))["closure-1"]
    assert ("KAND", "KKO") not in closure.section.edges and "KAND" in closure.section.stretches[0]
    assert [(window.start // 60, window.end // 60) for window in closure.hours] == [(1380, 1440), (120, 210)]


def test_notices(what_if):
    notices = '[[notices]]\nid = "b"\ncancelled = 2026-08-01T08:00:00Z\n[[notices]]\nid = "a"\nmove_late_min = 5'
    scenario = what_if(f'cancel = ["a"]\n{notices}')
    a, b = scenario.by_id["a"].notice, scenario.by_id["b"].notice
    assert (a.cancelled, a.move_late_min, b.cancelled, b.cancelled_at) == (True, 5, True, datetime(2026, 8, 1, 10))
    assert not scenario.base.by_id["a"].notice.cancelled


SWEEP = """
caps = [{ section = "FGB-FFG", type = "GelV" }]
vary = [{ key = "caps.0.set", values = [1, 2] }, { key = "settings.headway_min", values = [2, 4, 6] }]
"""


def test_a_sweep_gives_every_combination(what_if, tmp_path):
    scenario = what_if(SWEEP, values={"caps.0.set": 2, "settings.headway_min": 6})
    assert (rules(scenario)["FGB-FFG"].GelV[0], scenario.settings.headway_min) == (2, 6)
    assert scenario.name == "what-if (caps.0.set = 2, settings.headway_min = 6)"
    assert scenario.base.settings.headway_min == 3
    points = sweep_points(tmp_path / "what-if.toml")
    assert [tuple(point.values()) for point in points] == [(1, 2), (1, 4), (1, 6), (2, 2), (2, 4), (2, 6)]
    assert sweep_points(tmp_path / "scenario.toml") == sweep_points(tmp_path / "requests.csv") == []
    with pytest.raises(InputError, match="leads to no value"):
        what_if(SWEEP, values={"caps.1.set": 2})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("withdrwa = []", "key withdrwa: .*Did you mean 'withdraw'"),
        ("[settings]\nheadway = 3", "key settings.headway: .*Did you mean 'headway_min'"),
        ("[settings]\nheadway_min = -1", "greater than or equal to 0"),
        ("format = 2\nfuture = 1", "has format 2"),
        ("name = “x”", "straight quotation marks"),
        ("first_day = 10.07.2026", "Write a date as"),
        ('first_day = "soon"', "key first_day: 'soon': expected a date"),
        ("first_day = 2027-01-01", "before first_day"),
        ('rulebooks = ["rhine"]', "Did you mean 'rhine-2026'"),
        ('requests = ["absent.csv"]', "absent.csv: there is no such file"),
        ('withdraw = ["aa"]', "key withdraw: 'aa'.*Did you mean 'a'"),
        ('cancel = ["z"]', "key cancel: 'z'"),
        ('switch_off = ["mains"]', "Did you mean 'mainz'"),
        ('caps = [{ section = "KRE-KK", type = "GV", add = 1 }]', "key caps.0: 'KRE-KK'.*KRE-KKOLN"),
        ('caps = [{ section = "FGB-FFG", type = "FV", add = -1 }]', "below 0 in hour 1"),
        ('caps = [{ section = "FGB-FFG", type = "FV", add = 1, set = 1 }]', "either `add` or `set`"),
        ('caps = [{ section = "FGB-FFG", type = "FV", add = 1, hours = [24] }]', "key caps.0.hours.0"),
        ('closures = [{ section = ["KRE", "Koblnz Hbf"] }]', "key closures.0.section.*'Koblenz Hbf'"),
        ('closures = [{ at = "KB", while_closed = "office" }]', "opening_hours"),
        ("rulebook.rhine.last_day = 2026-09-01", "expected one of the rulebooks"),
        ("rulebook.db-infrago.tolerances.other.frist = 1", r"what-if.toml, key rulebook\.db-infrago.*mean 'first'"),
        ("rulebook.db-infrago.ranking.reliability.reliability.exemt = []", "Did you mean 'exempt'"),
        ('rulebook.db-infrago.tolerances.flex.trains.segments = ["Flex"]', "'Flex': expected one of the rulebooks"),
        ("rulebook.db-infrago.tolerances.flex.trains.above.weight = 1", "Did you mean 'weight_t'"),
        ("rulebook.db-infrago.tolerances.mainz.first = 1", "expected an id of its own"),
        ('rulebook.db-infrago.calendar.time_zone = "Berlin"', "expected a time zone"),
    ],
)
def test_faults_name_their_key_and_cause(what_if, text, cause):
    with pytest.raises(InputError, match=cause):
        what_if(text)


def test_cycles_are_refused(what_if, tmp_path):
    with pytest.raises(InputError, match=r"cycle: loop\.toml extends loop\.toml"):
        what_if("", "loop", "loop")
    (tmp_path / "own.toml").write_text('name = "own"\ninclude = ["own.toml"]')
    with pytest.raises(InputError, match=r"cycle: own\.toml includes own\.toml"):
        what_if('rulebooks = ["own.toml"]')


@pytest.fixture
def own(tmp_path):
    (tmp_path / "net").mkdir()
    (tmp_path / "net" / "points.csv").write_text("code;name;aliases\nA;Alpha;One|Eins\nB;Beta;\n")
    (tmp_path / "net" / "kilometres.csv").write_text("line;km;point\n1;0;A\n1;12,5;B\n")
    (tmp_path / "own.toml").write_text(
        'name = "own"\nnetwork = "net"\ncolumns.axles = {kind = "number", required = true}'
    )
    row = {"id": "x", "type": "GV", "route": "Eins 10:00 > Beta 10:20", "fee_eur": "1", "axles": "4"}
    return lambda *books, **cells: load_scenario(
        write_scenario(tmp_path, [row | cells], rulebooks=["own.toml", *books])
    )


def test_a_users_own_network_and_rulebook(own):
    assert tuple(own().requests[0].run.way.metres) == (0, 12500)
    with pytest.raises(InputError, match="column axles: empty"):
        own(axles="")
    with pytest.raises(InputError, match="expected one network"):
        own("rhine-2026")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("points", "code,name\nA,Alpha\nB,alpha", "spelling of its own"),
        ("kilometres", "line,km,point\n1,0,A\n1,5,C", "a code of points"),
        ("lines", "line,top_speed_kmh\n2,80", "a line of kilometres"),
        ("tunnels", "line,name,start_km,end_km\n1,T,12,13", "between the same two points"),
    ],
)
def test_a_faulty_network(own, tmp_path, name, text, cause):
    (tmp_path / "net" / f"{name}.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        own()


@pytest.mark.parametrize(
    ("keys", "name"),
    [('section = "KRE-KKO"', "Remagen – Koblenz Hbf"), ('at = "KKO"', "Koblenz Hbf"), ('at = "KB", name = "x"', "x")],
)
def test_a_closure_without_a_name_goes_by_its_place(what_if, keys, name):
    assert rules(what_if(f"closures = [{{ {keys} }}]"))["closure-1"].name == name


def moved_contract(what_if, tmp_path, **cells):
    contract = ROWS[0] | {"days": "daily", "status": "offered", "capacity": "own", "shift_min": "0"}
    write_rows(tmp_path / "offers.csv", [contract | cells])
    return what_if('contracts = ["offers.csv"]').by_id["a"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"shift_min": "5"}, 0),
        ({"route": "KRE 10:05 > KKO 10:35"}, 5),
        ({"shift_min": "5", "route": "KRE 10:00 > KAND 10:15", "applied": "shortened"}, 0),
    ],
)
def test_a_contract_whose_shift_and_route_disagree_is_refused(what_if, tmp_path, cells, expected):
    with pytest.raises(InputError, match=rf"column shift_min: .*expected {expected}, .*requests\.csv, row 2"):
        moved_contract(what_if, tmp_path, **cells)


@pytest.mark.parametrize("cells", [{"shift_min": "5"}, {"phase": "2"}])
def test_a_contract_may_move_whole_or_answer_a_later_request(what_if, tmp_path, cells):
    contract = moved_contract(what_if, tmp_path, route="KRE 10:05 > KKO 10:35", **cells)
    assert contract.earlier_offer.route.departure == (10 * 60 + 5) * 60


@pytest.mark.parametrize("rows", ["1,n/a,A\n1,5,B", "1,0,C\n1,x,B"])
def test_a_faulty_kilometre_is_not_blamed_on_other_tables(own, tmp_path, rows):
    (tmp_path / "net" / "kilometres.csv").write_text(f"line,km,point\n{rows}")
    (tmp_path / "net" / "tunnels.csv").write_text("line,name,start_km,end_km\n1,T,1,2")
    (tmp_path / "net" / "lines.csv").write_text("line,top_speed_kmh\n1,80")
    with pytest.raises(InputError) as failure:
        own()
    assert all("kilometres.csv, row" in problem for problem in failure.value.problems)


def test_a_guessed_encoding_of_a_network_gets_a_warning(own, tmp_path):
    (tmp_path / "net" / "points.csv").write_text("code,name,aliases\nA,Münden,Eins\nB,Beta,\n", encoding="cp1252")
    assert "points.csv: is not UTF-8" in own().warnings[0]


def test_utf8_with_a_stray_byte_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "s.toml").write_bytes('name = "Liège"\n# '.encode() + b"\xeb")
    with pytest.raises(InputError, match="line 2: is cut off, or mixes encodings"):
        load_scenario(tmp_path / "s.toml")
