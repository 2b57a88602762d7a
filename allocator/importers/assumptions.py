"""What the importers assume where a source is silent. data/importing.toml explains each value."""

import tomllib
from decimal import Decimal
from functools import cache
from typing import Literal

from allocator.domain.schema import Model
from allocator.domain.vocabulary import TrafficType
from allocator.formats.io.shipped import shipped


class MatchingThresholds(Model):
    """The distances within which a place of the source is a point of the network."""

    same_place_km: float
    similar_name_km: float
    same_name_km: float
    stands_for: dict[str, str]


class LegThresholds(Model):
    """The thresholds that decide whether a train uses the network between two calls."""

    always_km: float
    max_winding: float
    winding_slack_km: float
    max_detour: float
    share_of_top_speed: float
    grace_min: int
    unknown_top_speed_kmh: int
    fastest_kmh: int
    high_speed_share: float
    outside_weight: float
    min_km: float
    min_share: float
    max_bend: float
    slowest_share: float
    outside_kmh: int
    beside_km: float
    beside_gate_km: float
    gap_km: float
    gap_min_kmh: int
    gap_slack_min: int
    gap_max_detour: float
    on_line_km: float


class Estimates(Model):
    """The figures from which missing lengths, times and fees are estimated."""

    winding: float
    mean_kmh: dict[TrafficType, int]
    share_of_train_speed: float
    unknown_leg_min: int
    fallback_eur_per_km: Decimal


class TypeNames(Model):
    """The names of trains that tell their traffic type, and the type of all other trains."""

    default: TrafficType
    names: dict[TrafficType, frozenset[str]]


class Assumptions(Model):
    """The whole content of data/importing.toml."""

    format: Literal[1]
    matching: MatchingThresholds
    legs: LegThresholds
    estimates: Estimates
    types: TypeNames


@cache
def load_assumptions() -> Assumptions:
    """Read the assumptions that ship with the package."""
    text = shipped("data", "importing.toml").read_text("utf-8")
    return Assumptions.model_validate(tomllib.loads(text))
