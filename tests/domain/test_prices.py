from decimal import Decimal

import pytest

from allocator.domain.errors import InputError
from allocator.domain.prices import cancellation_charge
from tests.kit import scenario_of

ONE_DAY = {"id": "a", "type": "GV", "route": "KRE 10:00 > KKO 11:00", "km": "100", "last_day": "2026-07-10"}


def fee(toml="", **cells):
    return scenario_of([ONE_DAY | cells], toml).requests[0].fee_cents


@pytest.mark.parametrize(
    ("cells", "cents"),
    [
        ({}, 39300),
        ({"last_day": "2026-07-12"}, 3 * 39300),
        ({"km": "0.5"}, 197),
        ({"weight_t": "3000"}, 39300),
        ({"weight_t": "3001", "segment": "Schnell"}, 55500),
        ({"segment": "Z-Flex, Schnell"}, 47300),
        ({"kind": "light-engine", "segment": "Z-Flex"}, 23200),
        ({"type": "FV", "segment": "Schnell"}, 91700),
        ({"type": "FV", "segment": "Punkt-zu-Punkt, Schnell"}, 47100),
        ({"type": "FV", "segment": "Metro Tag", "km": "50"}, 50 * 788),
        ({"type": "FV", "segment": "Metro Tag", "km": "130"}, 130 * 1197),
        ({"type": "FV", "segment": "Metro Tag", "km": "200"}, 200 * 1606),
        ({"type": "NV"}, 63090),
        ({"type": "NV", "kind": "empty"}, 34300),
        ({"fee_eur": "1"}, 100),
    ],
)
def test_rates(cells, cents):
    assert fee(**cells) == cents


def test_without_km_the_way_gives_the_length():
    request = scenario_of([ONE_DAY | {"km": ""}]).requests[0]
    assert request.fee_cents == round(Decimal(request.run.way.metres[-1]) * Decimal("0.393"))


def test_a_regional_train_pays_each_state_its_share():
    assert 61520 < fee(type="NV", route="KK 10:00 > KKO 11:00") < 63090
    with pytest.raises(InputError, match="depends on the state"):
        fee(type="NV", route="A 10:00 ~ B 11:00")


def test_only_a_deciding_charge_is_part_of_the_fee():
    charge = '[rulebook.db-infrago.charges.weighing]\nname = "weighing"\neur = 2\nper = ["weight_t"]\n'
    assert (fee(charge, weight_t=10), fee(charge + "decides = true", weight_t=10)) == (39300, 41300)


TIERS = """
[rulebook.db-infrago.cancellations]
early = { within_hours = 48, inclusive = true, percent = 20 }
late = { within_hours = 24, percent = 40 }
"""


@pytest.mark.parametrize(
    ("when", "cents"),
    [("2026-07-08 09:59", 0), ("2026-07-08 10:00", 20), ("2026-07-09 10:00", 20), ("2026-07-09 10:01", 40), (True, 40)],
)
def test_cancellation_charges(when, cents):
    scenario = scenario_of([ONE_DAY | {"fee_eur": 1}], TIERS, notices=[{"id": "a", "cancelled": when}])
    assert cancellation_charge(scenario.requests[0], scenario.rulebooks) == cents
