"""Seeded, constructed demand that crowds every kind of rule: on the toy railway, and under the DB rulebooks."""

from dataclasses import dataclass, field

from allocator.domain.clock import MINUTE, clock_text
from tests.kit import write_scenario
from tests.verification.toy import MONDAY, SUNDAY, TUNNELS, cap, write_toy

# A route is its points with their minutes after the departure. `|` sets off an alternative.
TOY_ROUTES = [
    "A 0 > B 10 > C 20 > D 30 > E 40 | A 0 > F 12 > G 24 > D 36 > E 46",
    "A 0 > B 9-12 > D 33 | A 0 > G > D 41",
    "A 0 > C 19",
    "E 0 > D 7 > A 40 | E 0 > D 7 > G 20 > A 45",
    "D 0 > E 11",
    "E 0 > C 21",
    "A 0 > B 10",
    "B 0 > A 10",
    "B 0 > D 22",
    "A 0 > B 10-14 > A 24",
    "A 0 > B 8 > A 16 > C 35",
    "C 0 > T 5-45 > C 50",
    "A 0 > T 30-55 > D 75",
    "A 0 > F 12",
    "C 0 > T 5-20 > C 25 > T 30-50 > C 55",
    "Yonder -700 ~ A 0 > B 10-11 > C 22 ~ Elsewhere 600",
    "F 0 > G 15",
    "G 0 > D 13",
    "A 0 > D 12",
]
TOY_RULES = [
    TUNNELS,
    '[resources.turning]\nname = "the turning track"\nunits = ["3"]\nturning_at = "B"\nturn_min = 10\n',
    '[resources.loading]\nname = "the loading tracks"\nunits = ["1", "2"]\nat = "T"\n'
    "takes_all = { columns = { marked = true } }\n",
    '[opening_hours.office]\nname = "the office"\nopen = ["Mo-Fr 00:15-10:05", "Tu 10:30-23:00"]\n'
    + "".join(
        f'[resources.{ends}]\nname = "line {ends}"\nunits = ["{ends}"]\nsection = {list(ends)}\n'
        'while_closed = "office"\nwaived_without_common_point = true\n'
        for ends in ("AFG", "GD")
    ),
    '[opening_hours.staff]\nname = "the staff"\nopen = ["Mo-We 09:50-00:20"]\n'
    '[closures.unstaffed]\nname = "loading"\nat = "T"\nwhile_closed = "staff"\n',
    '[closures.works]\nname = "works"\nsection = ["C", "D"]\nfirst_day = 2026-07-14\nlast_day = 2026-07-14\n'
    'hours = ["10:20-10:40", "23:50-00:10"]\n',
    '[quotas.through]\nname = "through runs"\ntrains = { via = ["A", "C", "D"] }\nat = "C"\nper = "hour"\nlimit = 1\n',
    '[quotas.short]\nname = "short runs"\nat = "B"\nper = "day"\nlimit = 1\n'
    'trains = { begins_or_ends_at = ["B"], on = ["A", "B"], between = "10:00-00:05" }\n',
    '[bans.partial]\ntrains = { types = ["FV", "GV"], partly_on = ["B", "E"], between = "10:25-23:55" }\n'
    'reason = "Run the whole line."\n',
    '[bans.no-turning]\ntrains = { types = ["FV"], turns_at = ["B"] }\nreason = "Turn elsewhere."\n',
    '[resources.pilots]\nname = "the pilots"\nunits = ["p", "q"]\nsection = ["D", "E"]\n'
    'trains = { types = ["GV", "NV"] }\n',
    "[top_speeds.speed]\ngrace_min = 1\n",
    '[extra_paths.ore]\nname = "ore trains"\ntrains = { columns = { marked = true } }\nper_day = 1\n',
    '[extended_tolerances.main]\ntrains = { types = ["GV"], on = ["A", "C"] }\nminutes = 20\n',
    "[lateness]\ngrace_min = 30\nsearch_hours = 3\n[cancellations.late]\nwithin_hours = 24\npercent = 40\n",
    '[charges.visit]\nname = "visit"\ntrains = { passes = ["T"] }\neur = 7\n',
]
COORDINATION = "[coordination]\nminutes = { NV = 30, FV = 30, GV = 60 }\nalternative_routes = 2\nconnection_min = 5\n"
DB_ROUTES = [
    [
        "KK 0 > KB 22-24 > KKO 62 > FBGK 105 > FMZ 125 | KK 0 ~ KT 20 > ESIE 110 > FFG 200 > FF 230",
        "Rotterdam -300 ~ KKAS 0 > KKO 70 > SEG 160 ~ Dillingen Hochofen 220",
        "KK 0 > KBM 35",
        "KBM 0 > KK 35",
        "KK 0 > KBM 33-40 > KK 75",
        "KKO 0 > KK 70",
        "KK 0 > KB 25",
        "KKAS 0 > KRE 35-45 > KKO 70",
    ],
    [
        "KKO 0 > FOBW 40",
        "FOBW 0 > KKO 40",
        "KKO 0 > KBOP 20",
        "FD 0 > FMB 20 > FMZ 30-32 > FW 45",
        "KKO -40 > FMZ 30",
    ],
    ["KT 0 > KHEN 10", "KHEN 0 > KT 10", "KT 0 > KAU 40", "KAU -15 > KT 25", "UE 0 > NUL 55", "NUL 0 > UE 35"],
]
DB_CAPS = ["KKAS-KBM", "KBM-KKAS", "KRE-KKOLN", "KBLB-KMET", "FGAL-FMM"]


@dataclass
class World:
    rng: object
    routes: list
    moment: int  # the minute of the day around which trains leave
    rules: str | None  # None for the DB rulebooks
    toml: str
    sections: list
    options: dict = field(default_factory=dict)
    count: int = 0

    @property
    def busy_point(self):
        return self.routes[0].split(" > ")[1].split()[0]

    def write(self, folder, requests):
        if self.rules is None:
            return write_scenario(folder, requests, self.toml, first_day=MONDAY, last_day=SUNDAY)
        folder.mkdir(parents=True, exist_ok=True)
        return write_toy(folder, requests, self.rules, self.toml, **self.options)

    def requests(self, number, phases):
        rows = []
        while len(rows) < number:
            row = self._request(phases)
            rows += [row, *self._companions(row, phases)]
        return rows

    def _request(self, phases, pattern=None, start=None):
        rng = self.rng
        self.count += 1
        start = self.moment + rng.choice([0, 0, rng.randint(-4, 4), rng.randint(-40, 40)]) if start is None else start
        route, *alternative = (_timed(part, start) for part in (pattern or rng.choice(self.routes)).split(" | "))
        row = {
            "id": f"r{self.count}",
            "applicant": rng.choice(["", "North", "South", "West"]),
            "type": rng.choice(["GV", "GV", "NV", "NV", "FV"]),
            "kind": rng.choice(["service"] * 7 + ["empty"]),
            "route": route,
            "days": rng.choice(["Mo", "Mo", "Tu", "Mo+Tu", "Tu+We", "daily"]),
            "fee_eur": rng.choice([100, 100, 200, 300, rng.randint(50, 400)]),
            "priority": rng.choice(["", "", "", "clock-face"]),
            "demoted": rng.choice(["no"] * 7 + ["yes"]),
            "max_early_min": rng.choice(["", "", 0, 2]),
            "max_late_min": rng.choice(["", "", 0, 8]),
            "phase": rng.choice(phases),
            "partial": rng.choice(["no"] * 5 + ["days", "route", "yes"]),
            "runs_on": rng.choice([""] * 6 + ["both"]),
            "alternative_route": rng.choice(["", *alternative]),
        }
        if row["phase"] != "1":
            row["received"] = f"2025-06-0{rng.randint(1, 3)} 08:00"
        if rng.random() < 0.3:
            row |= (
                {"cargo": "coal", "private_siding": rng.choice(["yes", ""])}
                if self.rules is None
                else {"marked": "yes"}
            )
        return row

    def _copy(self, row, **changes):
        self.count += 1
        return row | {"id": f"r{self.count}"} | changes

    def _companions(self, row, phases):
        """Equal rivals, a related request, or one that the train turns into or connects to."""
        rng, luck = self.rng, self.rng.random()
        if luck < 0.12 and row["days"] in ("Mo", "Mo+Tu"):
            row |= {"applicant": "North", "related": f"group {self.count}"}
            return [self._copy(row, days="We")]
        if 0.12 < luck < 0.4:
            row |= {"max_early_min": 0, "max_late_min": rng.choice([0, 3])}
            return [self._copy(row, applicant=rng.choice(["", "South"])) for _ in range(rng.randint(1, 3))]
        *_, point, time = row["route"].split()
        onward = [pattern for pattern in self.routes if pattern.startswith(f"{point} 0 ")]
        if luck > 0.7 and onward and row["route"].count("~") == 0:
            start = int(time[:2]) * 60 + int(time[3:]) + rng.choice([3, 6, 15])
            other = self._request(phases, rng.choice(onward), start) | {"days": "daily", "type": row["type"]}
            row[rng.choice(["turns_into", "connects_to"])] = other["id"]
            return [other]
        return []


def _timed(pattern, start):
    def times(word):
        minutes = [word] if word.startswith("-") else word.split("-")
        return "-".join(clock_text((start + int(minute)) * MINUTE) for minute in minutes)

    return " ".join(times(word) if word[-1].isdigit() else word for word in pattern.split())


def random_world(rng):
    borrowing = rng.choice(["true", "true", "false"])
    toml = f"[settings]\nheadway_min = {rng.choice([0, 3, 3, 7])}\nborrowing = {borrowing}\n"
    validity = rng.choice([""] * 3 + ["first_day = 2026-07-14\n", "last_day = 2026-07-13\n"])
    if rng.random() < 0.3:
        toml += f"[rulebook.rhine-2026]\n{validity}"
        for traffic, most in (("NV", 2), ("FV", 1), ("GV", 1)):
            for section in DB_CAPS:
                toml += f'[[caps]]\nsection = "{section}"\ntype = "{traffic}"\nset = {rng.randint(0, most)}\n'
        return World(rng, rng.choice(DB_ROUTES), rng.choice([330, 600, 1255, 1425]), None, toml, DB_CAPS)

    def hours(*choices):
        return [rng.choice(choices) for _ in range(24)]

    rules = COORDINATION + "".join(rule for rule in TOY_RULES if rng.random() < 0.6)
    for section, at in (("AC", "B"), ("CA", "B"), ("CD", None)):
        rules += cap(section, at, NV=hours(0, 1, 2), FV=hours(0, 0, 1), GV=hours(0, 1, 1, 2), GelV=hours(0, 1))
    options = {"tolerance": rng.choice([0, 3, 10]), "validity": validity}
    routes = rng.sample(TOY_ROUTES, rng.choice([2, 4, 8]))
    routes += ["B 0 > A 10"] * ("A 0 > B 10" in routes)
    return World(rng, routes, rng.choice([590, 1425]), rules, toml, ["AC", "CA", "CD"], options)
