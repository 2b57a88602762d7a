"""A constructed scenario that is small enough to check by hand.

Andernach has one southbound FV path in each of the hours 10 and 12, and borrowing is off. So `dear` beats `cheap`,
and the twins tie. `turner` begins at Bonn Hbf, which is banned.
"""

import csv
from datetime import date

from tests.kit import write_scenario

LAST_DAY = date(2026, 7, 16)
STATUSES = {
    "0815": "offered",
    "cheap": "rejected",
    "dear": "offered",
    "turner": "implausible",
    "twin-a": "auction",
    "twin-b": "auction",
}
ONE_MORE_PATH = '[[caps]]\nsection = "KRE-KKOLN"\nhours = [10]\ntype = "FV"\nadd = 1\n'
SWEEP = ONE_MORE_PATH + '[[vary]]\nkey = "settings.headway_min"\nvalues = [2, 5, 30]\n'


def train(name, applicant, hour, minute, fee, **columns):
    route = f"KRE {hour:02}:{minute:02} > KAND {hour:02}:{minute + 14} > KKO {hour:02}:{minute + 28}"
    fixed = {"max_early_min": 0, "max_late_min": 0}
    return {"id": name, "applicant": applicant, "type": "FV", "route": route, "fee_eur": fee, **fixed, **columns}


def write_small(folder, changes=None, more=()):
    """`changes` has further columns by id."""
    requests = [
        train("0815", "Köln Cargo", 3, 0, 700, type="GV"),
        train("cheap", "Blue Rail", 10, 0, 100),
        train("dear", "Red Rail", 10, 10, 900),
        train("turner", "Blue Rail", 8, 0, 300, route="KB 08:00 > KKO 08:40"),
        train("twin-a", "Red Rail", 12, 0, 500),
        train("twin-b", "Blue Rail", 12, 10, 500),
        *more,
    ]
    rows = [request | (changes or {}).get(request["id"], {}) for request in requests]
    return write_scenario(folder, rows, "[settings]\nborrowing = false\n", name="Small", last_day=LAST_DAY)


def write_what_if(base, name, toml=""):
    path = base.parent / f"{name}.toml"
    path.write_text(f'extends = "{base.name}"\nname = "{name}"\n{toml}', encoding="utf-8")
    return path


def rows_of(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
