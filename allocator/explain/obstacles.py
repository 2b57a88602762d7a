"""Obstacles in words. Each limit words its own sentence; this module chooses the obstacles and joins the sentences.

The words give place, time and traffic type, and never name another train (Ril 402.0203 §6(5)).
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import or_

from allocator.domain.days import Days
from allocator.domain.words import counted, listed
from allocator.formats.requests.days import days_columns
from allocator.rules.claims import Limit, Obstacle
from allocator.rules.horizon import Horizon
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts
from allocator.rules.wording import Conflict

_MOST_TIMES = 5
_MOST_DATES = 5


def shift_text(shift: int) -> str:
    """Put a shift into words, as in "5 min later"."""
    if shift > 0:
        return f"{shift} min later"
    if shift < 0:
        return f"{-shift} min earlier"
    return "at the requested time"


@lru_cache(maxsize=4096)
def dates_text(days: Days, in_full: bool = False) -> str:
    """Give dates one by one or as a weekly pattern. If both would be long and need not be in full, count them."""
    if len(days) <= _MOST_DATES:
        return listed(map(str, days))
    columns = days_columns(days)
    weekdays = columns["days"]
    period = f"from {columns['first_day']} to {columns['last_day']}"
    excluded = columns["excluded_days"].split()
    extra = columns["extra_days"].split()
    if not in_full and len(excluded) + len(extra) > _MOST_DATES:
        return f"{len(days)} dates {period}, mostly {weekdays}"

    pattern = f"every day {period}" if weekdays == "daily" else f"{weekdays} {period}"
    exceptions = []
    if excluded:
        exceptions.append(f"not on {listed(excluded)}")
    if extra:
        exceptions.append(f"also on {listed(extra)}")
    if not exceptions:
        return pattern
    return f"{pattern} ({'; '.join(exceptions)})"


def cover(obstacles: Sequence[Obstacle]) -> list[Obstacle]:
    """Choose a few obstacles that bar all the shifts that these do.

    This is a greedy set cover. It takes published limits first, and all that it can from one limit before the next.
    """
    frame = Shifts(min((obstacle.first for obstacle in obstacles), default=0), 0)
    by_limit: dict[Limit, list[tuple[Obstacle, int]]] = {}  # each obstacle with the shifts that it bars, as bits
    for obstacle in obstacles:
        barred = frame.bits_for(obstacle.first, obstacle.last)
        by_limit.setdefault(obstacle.limit, []).append((obstacle, barred))
    barred_by = {limit: _union(barred for _, barred in options) for limit, options in by_limit.items()}

    chosen = []
    uncovered = _union(barred_by.values())
    while uncovered:
        limit = _most_telling_limit(barred_by, uncovered)
        while barred_by[limit] & uncovered:
            obstacle, barred = _most_telling_obstacle(by_limit[limit], uncovered)
            chosen.append(obstacle)
            uncovered &= ~barred
    return chosen


def conflict_text(
    obstacles: Sequence[Obstacle], ledger: Ledger, in_full: bool = False, among: Sequence[Obstacle] = ()
) -> str:
    """Say why a train does not fit: a sentence for each limit in the `cover`, and then what these limits assume.

    If the obstacles were picked from more, `among` has them all. They tell how long a track is taken.
    """
    by_limit: dict[Limit, list[Obstacle]] = {}
    for obstacle in cover(obstacles):
        by_limit.setdefault(obstacle.limit, []).append(obstacle)

    sentences = []
    for limit, chosen in by_limit.items():
        conflict = Conflict(
            when=_when_text(limit, chosen, among or obstacles, ledger.horizon, in_full),
            times=[obstacle.time for obstacle in chosen],
            holders=[train.request for obstacle in chosen for train in ledger.holders(obstacle)],
        )
        sentences.append(_finished(limit.sentence(conflict), limit.rule.source))
    for assumed in dict.fromkeys(limit.assumed for limit in by_limit if limit.assumed):
        sentences.append(assumption_text(assumed))
    return " ".join(sentences)


def assumption_text(assumed: str) -> str:
    """Mark a sentence as an assumption, unless it calls itself one."""
    return assumed if "assum" in assumed else f"Assumed: {assumed}"


def _union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)


def _most_telling_limit(barred_by: dict[Limit, int], uncovered: int) -> Limit:
    useful = [limit for limit, barred in barred_by.items() if barred & uncovered]
    return max(useful, key=lambda limit: (limit.cited_first, (barred_by[limit] & uncovered).bit_count()))


def _most_telling_obstacle(options: list[tuple[Obstacle, int]], uncovered: int) -> tuple[Obstacle, int]:
    def shifts_and_dates(option: tuple[Obstacle, int]) -> tuple[int, int]:
        obstacle, barred = option
        return (barred & uncovered).bit_count(), obstacle.dates.bit_count()

    return max(options, key=shifts_and_dates)


def _when_text(
    limit: Limit, chosen: list[Obstacle], all_obstacles: Sequence[Obstacle], horizon: Horizon, in_full: bool
) -> str:
    """Give the times of the chosen obstacles with their dates. Times with the same dates stand together."""
    dates_by_time: dict[str, int] = {}
    for obstacle in sorted(chosen, key=lambda obstacle: obstacle.first):
        time = limit.time_text(obstacle, all_obstacles)
        dates_by_time[time] = dates_by_time.get(time, 0) | limit.dates_of(obstacle)

    shown = list(dates_by_time)
    if not in_full and not limit.lists_all_times:
        shown = shown[:_MOST_TIMES]
    times_by_dates: dict[int, list[str]] = {}
    for time in shown:
        times_by_dates.setdefault(dates_by_time[time], []).append(time)

    parts = []
    for dates, times in times_by_dates.items():
        parts.append(f"{listed(times)} on {dates_text(horizon.days(dates), in_full)}".strip())
    if left_out := len(dates_by_time) - len(shown):
        parts.append(f"and at {counted(left_out, 'more time')}")
    return "; ".join(parts)


def _finished(sentence: str, source: str) -> str:
    sentence = sentence[0].upper() + sentence[1:]
    return f"{sentence} ({source})." if source else f"{sentence}."
