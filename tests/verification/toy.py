"""A constructed railway, small enough to check by hand.

A - B - C - D = E      10 km each; between D and E a tunnel from km 32 to 34, and a short one
|       T   |
F --------- G
"""

import json
import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path

from allocator.domain.offer import Offer
from allocator.domain.vocabulary import Capacity, Status
from allocator.formats.scenario.loading import load_scenario
from allocator.verification.faults import find_faults
from tests.kit import write_scenario

MONDAY, SUNDAY = date(2026, 7, 13), date(2026, 7, 19)
RULEBOOK = """
name = "toy"
network = {network}
{validity}
[columns]
marked = {{ kind = "flag" }}

[tolerances.all]
first = {tolerance}

[ranking.reliability]
step = 10
name = "reliability"
reliability = {{ cancelled_above_percent = 30, accepted_below_percent = 95, failing_periods = 2 }}

[ranking.class]
step = 20
name = "class"
first = [{{ priorities = ["clock-face"] }}]
"""
TUNNELS = '[meeting_bans.tunnels]\nsection = ["D", "E"]\nmin_length_m = 1000\nmargin_s = 60\n'


def cap(section="AC", at="B", **columns):
    """Each column is a number for all hours or a list of 24, and 0 if it is left out."""
    lines = [f"[caps.{section}]", f"section = {json.dumps(list(section))}"]
    lines.append(f'counted_at = "{at}"' if at else "both_directions = true")
    for name, hours in ({"NV": 0, "FV": 0, "GV": 0} | columns).items():
        lines.append(f"{name} = {hours if isinstance(hours, list) else [hours] * 24}")
    return "\n".join(lines) + "\n"


def write_toy(folder, requests, rules="", toml="", tolerance=0, validity=""):
    network = json.dumps(str(Path(__file__).parent / "network"))
    text = RULEBOOK.format(network=network, tolerance=tolerance, validity=validity) + rules
    (folder / "toy.toml").write_text(text, encoding="utf-8")
    return write_scenario(folder, requests, toml, first_day=MONDAY, last_day=SUNDAY, rulebooks=["toy.toml"])


def toy(requests, rules="", headway=0, borrowing=False, **options):
    toml = f"[settings]\nheadway_min = {headway}\nborrowing = {json.dumps(borrowing)}\n"
    with tempfile.TemporaryDirectory() as folder:
        return load_scenario(write_toy(Path(folder), requests, rules, toml, **options))


def train(name, route, **columns):
    return {"id": name, "type": "GV", "route": route, "fee_eur": 100, "days": "Mo"} | columns


def at_b(name, time, **columns):
    """A train that ends at B, and so counts there at this time."""
    hours, minutes = map(int, time.split(":"))
    start = hours * 60 + minutes - 10
    return train(name, f"A {start // 60:02}:{start % 60:02} > B {time}", **columns)


def path(shift=0, capacity=Capacity.OWN, **fields):
    return Offer("", **{"status": Status.OFFERED, "shift": shift, "capacity": capacity, "extended": False} | fields)


def without_path(status=Status.REJECTED, **fields):
    return Offer("", status, **{"reason": "No room."} | fields)


def changed(scenario, name, **fields):
    requests = (replace(request, **fields) if request.id == name else request for request in scenario.requests)
    return replace(scenario, requests=tuple(requests))


def faults(scenario, **offers):
    """Requests that are not named get their path as requested."""
    return find_faults(scenario, [replace(offers.get(r.id, path()), id=r.id) for r in scenario.requests])


def fault(scenario, **offers):
    found = faults(scenario, **offers)
    assert len(found) == 1, found
    return found[0]
