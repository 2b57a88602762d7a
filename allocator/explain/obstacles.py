"""Obstacles in words. They give place, time and traffic type, and never name another train (Ril 402.0203 §6(5))."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_

from allocator.domain.clock import DAY, HOUR, MINUTE, clock_text
from allocator.domain.days import Days
from allocator.domain.limits import Ban, Cap, Closure, ExtraPaths, MeetingBan, Quota, Resource
from allocator.domain.words import counted, listed
from allocator.formats.requests.days import days_columns
from allocator.rules.caps import ALL_TYPES, WITH_RESERVE
from allocator.rules.claims import Limit, Obstacle, Place, Pool
from allocator.rules.ledger import Ledger

_MOST_LISTED = 5
_MOST_DATES = 5


def shift_text(shift: int) -> str:
    return f"{abs(shift)} min {'later' if shift > 0 else 'earlier'}" if shift else "at the requested time"


@lru_cache(maxsize=4096)
def dates_text(days: Days, in_full: bool = False) -> str:
    """The dates one by one or as a weekly pattern. If both would be long, and need not be in full, their number."""
    if len(days) <= _MOST_DATES:
        return listed(map(str, days))
    weekdays, first, last, excluded, extra = days_columns(days).values()
    pattern = f"{'every day' if weekdays == 'daily' else weekdays} from {first} to {last}"
    if not in_full and len(f"{excluded} {extra}".split()) > _MOST_DATES:
        return f"{len(days)} dates from {first} to {last}, mostly {weekdays}"
    others = [f"{word} {listed(dates.split())}" for word, dates in (("not on", excluded), ("also on", extra)) if dates]
    return f"{pattern} ({'; '.join(others)})" if others else pattern


def cover(obstacles: Sequence[Obstacle]) -> list[Obstacle]:
    """A few obstacles that bar all the shifts that these do: published limits first, and few different ones."""
    lowest = min((obstacle.first for obstacle in obstacles), default=0)
    bits = [((1 << o.last - o.first + 1) - 1) << o.first - lowest for o in obstacles]
    left, chosen = reduce(or_, bits, 0), []
    by_limit: dict[Limit, list[int]] = {}
    for at, obstacle in enumerate(obstacles):
        by_limit.setdefault(obstacle.limit, []).append(at)
    reach = {limit: reduce(or_, (bits[at] for at in members)) for limit, members in by_limit.items()}
    while left:
        limit = max(
            (x for x in reach if reach[x] & left),
            key=lambda x: (not isinstance(x, Place), (reach[x] & left).bit_count()),
        )
        while reach[limit] & left:
            best = max(by_limit[limit], key=lambda at: ((bits[at] & left).bit_count(), obstacles[at].dates.bit_count()))
            chosen.append(obstacles[best])
            left &= ~bits[best]
    return chosen


def conflict_text(obstacles: Sequence[Obstacle], ledger: Ledger, in_full: bool = False) -> str:
    by_limit: dict[Limit, list[Obstacle]] = {}
    for obstacle in cover(obstacles):
        by_limit.setdefault(obstacle.limit, []).append(obstacle)
    sentences = []
    for limit, chosen in by_limit.items():
        moments: dict[str, int] = {}
        for obstacle in sorted(chosen, key=lambda obstacle: obstacle.first):
            moment = _moment(obstacle, obstacles)
            moments[moment] = moments.get(moment, 0) | obstacle.dates
        same_dates: dict[int, list[str]] = {}
        for moment, dates in list(moments.items())[: None if in_full or isinstance(limit, Pool) else _MOST_LISTED]:
            same_dates.setdefault(dates, []).append(moment)
        when = "; ".join(
            f"{listed(times)} on {dates_text(ledger.horizon.days(dates), in_full)}".strip()
            for dates, times in same_dates.items()
        )
        if (more := len(moments) - sum(map(len, same_dates.values()))) > 0:
            when += f"; and at {counted(more, 'more time')}"
        sentence = _sentence(limit, chosen, when, ledger)
        sentences.append(
            sentence[0].upper() + sentence[1:] + (f" ({limit.rule.source})." if limit.rule.source else ".")
        )
    assumed = dict.fromkeys(limit.assumed for limit in by_limit if limit.assumed)
    return " ".join([*sentences, *(text if "assum" in text else f"Assumed: {text}" for text in assumed)])


def _moment(obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
    limit, time = obstacle.limit, obstacle.time
    if isinstance(limit.rule, Closure | Resource) and not isinstance(limit, Pool):
        whole_days = obstacle.lasts >= DAY and not time and not obstacle.lasts % DAY
        return "all day" if whole_days else f"from {clock_text(time)} {_until(time, obstacle.lasts)}"
    if isinstance(limit, Place):
        return f"at {clock_text(time - time % MINUTE)}"
    if not isinstance(limit, Pool) or limit.cell_s == DAY:
        return ""
    if limit.cell_s == HOUR:
        return f"{clock_text(time)}–{clock_text(time + HOUR - MINUTE)}"
    full = {other.time for other in others if other.limit is limit and not obstacle.dates & ~other.dates}
    start = next(at for at in range(time, -MINUTE, -MINUTE) if at - MINUTE not in full)
    end = next(at for at in range(time, DAY + MINUTE, MINUTE) if at not in full)
    return f"from {clock_text(start)} to {clock_text(end)}"


def _until(start: int, lasts: int) -> str:
    later = f", {counted((start + lasts) // DAY, 'day')} later," if lasts > DAY else ""
    return f"to {clock_text(start + lasts)}{later}"


def _sentence(limit: Limit, chosen: list[Obstacle], when: str, ledger: Ledger) -> str:
    rule = limit.rule
    if isinstance(rule, Ban):
        return "other times would make the request implausible"
    if isinstance(rule, Closure):
        return f"it would run into a closure ({limit.name}): {when}"
    if isinstance(rule, Quota):
        return f"the quota of {rule.limit} per {rule.per} for {limit.name}, is used up {when}"
    if isinstance(rule, ExtraPaths):
        return f"the {rule.per_day} extra paths a day for {limit.name} are used up {when}"
    if isinstance(rule, Cap) and isinstance(limit, Pool):
        cap = {ALL_TYPES: "the cap for all types together", WITH_RESERVE: "the cap with the ad hoc reserve"}
        smallest = {int(limit.sizes[obstacle.time // HOUR].min()) for obstacle in chosen}
        state = "is 0" if smallest == {0} else "is used up" if any(map(ledger.holders, chosen)) else "is too low"
        counted_at = f" (counted at {limit.at})" if limit.at else ""
        return f"on {limit.name}{counted_at}, {cap.get(limit.scope, f'the {limit.scope} cap')} {state} for {when}"
    holders = [train.request for obstacle in chosen for train in ledger.holders(obstacle)]
    types = " or ".join(sorted({request.type for request in holders}))
    if isinstance(rule, Cap):
        return f"at {limit.name} it would break the headway to {types} traffic passing {when}"
    if isinstance(rule, MeetingBan):
        return f"in {limit.name} it would meet a {holders[0].category} ({types}) entering {when}"
    return f"{limit.name}: taken{f' by {types} traffic' if types else ''} {when}"
