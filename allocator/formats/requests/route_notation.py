"""This module splits a route such as `Hamburg-Altona 08:29 ~ KK 12:53 > KB 13:12-13:14` into names and times.

A `>` is a leg on the network, and a `~` one outside it.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import MAX_ROUTE_POINTS
from allocator.formats.io.text import plain
from allocator.formats.requests.times import TIME_PATTERN, WrittenTime, read_time

MAX_POINT_CHARACTERS = 200

_LEG_SIGN = re.compile(r"([>~])")
_TIMES = re.compile(rf"(?:^| )(?P<arrives>{TIME_PATTERN})(?: ?- ?(?P<departs>{TIME_PATTERN}))?(?: Uhr)?$", re.ASCII)
_STRAY_TIME = re.compile(r"\d:\d|(?:^| )\d\d?[.,h]\d\d$")


class ListedPoint(NamedTuple):
    """A listed point is a point of a route as it is written, with its times."""

    name: str
    arrives: WrittenTime | None  # or its only time
    departs: WrittenTime | None
    by_network: bool  # whether the leg that leads here is on the network


def split_route(text: str) -> list[ListedPoint]:
    """List the points of a route, or raise ValueError if the text is not in the route notation."""
    text = text.replace("->", ">").replace("→", ">").replace("∼", "~")
    parts = _LEG_SIGN.split(text, MAX_ROUTE_POINTS)  # points and signs take turns
    points = parts[::2]
    if len(points) == 1:
        raise ValueError("expected two or more points joined by >, such as 'Köln West 08:00 > Koblenz Hbf 09:15'")
    if len(points) > MAX_ROUTE_POINTS:
        raise ValueError(f"the route has more than the limit of {MAX_ROUTE_POINTS} points")
    signs_before = ["", *parts[1::2]]
    return [_listed_point(point, sign == ">") for point, sign in zip(points, signs_before, strict=True)]


def _listed_point(text: str, by_network: bool) -> ListedPoint:
    """Read a point with its times, by a shortcut if it has the usual form: a tidy name, a blank and the times.

    Names and times recur far more often than their pairs do, so the shortcut looks each up in a cache of its own.
    """
    name, _, last_word = text.strip().rpartition(" ")
    if len(text) <= MAX_POINT_CHARACTERS and _is_tidy_name(name) and (times := _times_in(last_word)):
        arrives, departs = times
        return ListedPoint(name, arrives, departs, by_network)
    return _listed_point_in_any_form(plain(text), by_network)


def _listed_point_in_any_form(text: str, by_network: bool) -> ListedPoint:
    if len(text) > MAX_POINT_CHARACTERS:
        raise ValueError(f"{quoted(text)} is longer than the limit of {MAX_POINT_CHARACTERS} characters for a point")
    match = _TIMES.search(text)
    name = text[: match.start()] if match else text
    if not name:
        raise ValueError("expected a point on each side of every > and ~")
    if _STRAY_TIME.search(name):
        raise ValueError(f"at {quoted(text)}: expected a point, then a time such as 08:29 or 08:29-08:31, then >")
    if match is None:
        return ListedPoint(name, None, None, by_network)
    arrives, departs = _times_of(match)
    return ListedPoint(name, arrives, departs, by_network)


@lru_cache(maxsize=65536)
def _is_tidy_name(name: str) -> bool:
    return bool(name) and name == plain(name) and not _STRAY_TIME.search(name)


@lru_cache(maxsize=65536)
def _times_in(word: str) -> tuple[WrittenTime, WrittenTime | None] | None:
    match = _TIMES.fullmatch(word)
    return _times_of(match) if match else None


def _times_of(match: re.Match[str]) -> tuple[WrittenTime, WrittenTime | None]:
    arrives = read_time(match["arrives"])
    departs = read_time(match["departs"]) if match["departs"] else None
    return arrives, departs
