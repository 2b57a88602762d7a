"""The dates of railML 2 operating periods."""

import re
from datetime import date
from xml.etree.ElementTree import Element

from allocator.domain.clock import WEEKDAYS
from allocator.domain.days import Days
from allocator.importers.reading import BadValue, bitmap_days, date_of, day_offset_of, integer_of, on_weekdays
from allocator.importers.timetable import Context

_EVERY_DAY = "1" * 7
_WEEK = re.compile(r"[01]{7}")
_ONE_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)([a-z]{0,3}day)?", re.IGNORECASE)


def _date(element: Element | None, attribute: str) -> date | None:
    text = element.get(attribute, "").strip() if element is not None else ""
    return date_of(text, attribute) if text else None


def _week(element: Element) -> str:
    code = element.get("operatingCode", "").strip()
    if not _WEEK.fullmatch(code):
        raise BadValue("operatingCode", code, "seven digits 0 or 1, for Monday to Sunday")
    return code


def cut(days: Days, element: Element) -> Days:
    """To the element's startDate and endDate, where it has them."""
    if not days:
        return days
    return days & Days.between(_date(element, "startDate") or days.first, _date(element, "endDate") or days.last)


def with_special_services(days: Days, element: Element, window: Days) -> Days:
    for special in element.iterfind("specialService"):
        single = _date(special, "singleDate")
        first, last = single or _date(special, "startDate"), single or _date(special, "endDate")
        if not (first and last) or special.get("type") not in ("include", "exclude"):
            raise BadValue("specialService", str(special.attrib), "type include or exclude, and one date or two")
        dates = window & Days.between(first, last)
        days = days | dates if special.get("type") == "include" else days - dates
    return days


def period_days(period: Element, timetable: Element | None, context: Context) -> Days:
    """A bit mask with a date to start from leads; the weekly rules and special services apply without one."""
    mask = "".join(period.get("bitMask", "").split())
    first = _date(period, "startDate") or _date(timetable, "startDate")
    last = _date(period, "endDate") or _date(timetable, "endDate")
    if mask and first:
        # A mask covers the timetable period, but some writers cut it to the operating period.
        whole = _date(timetable, "startDate")
        start = first if whole is None or (last and len(mask) == (last - first).days + 1) else whole
        days = cut(context.window & bitmap_days(mask, start, "bitMask"), period)
    else:
        days = with_special_services(_weekly(period, timetable, first, last, context), period, context.window)
    return days.moved(day_offset_of(period.get("dayOffset", ""), "dayOffset"))


def _weekly(
    period: Element, timetable: Element | None, first: date | None, last: date | None, context: Context
) -> Days:
    rules = period.findall("operatingDay")
    if not rules and period.find("specialService[@type='include']") is not None:
        return Days()
    holidays = Days.of(filter(None, (_date(day, "holidayDate") for day in _holidays(timetable))))
    days = Days()
    for rule in rules or [Element("operatingDay", operatingCode=_week_without_rules(period, context))]:
        start, end = _date(rule, "startDate") or first, _date(rule, "endDate") or last
        if not (start and end):
            if not context.undated:
                raise BadValue("startDate and endDate", "", "dates, or else the options --first-day and --last-day")
            what = f"operating periods without dates lie in {context.undated_text}"
            context.summary.assumed.add(what, period.get("name") or period.get("id", ""))
        span = context.window & Days.between(start or context.undated.first, end or context.undated.last)
        days |= _with_deviances(cut(span, period), rule, holidays)
    return days


def _holidays(timetable: Element | None) -> list[Element]:
    return [] if timetable is None else list(timetable.iter("holiday"))


def _week_without_rules(period: Element, context: Context) -> str:
    """Exports of a model week have no dates, only a mask for the week or the name of one day."""
    mask, name = period.get("bitMask", "").strip(), period.get("name", "").strip()
    if _WEEK.fullmatch(mask):
        week = mask
    elif _ONE_WEEKDAY.fullmatch(name):
        week = "".join("1" if weekday == name[:2].title() else "0" for weekday in WEEKDAYS)
    elif set(mask) <= {"1"}:
        week = _EVERY_DAY
    else:
        raise BadValue("bitMask", mask, "a startDate for it, here or in the timetablePeriod")
    if mask or week != _EVERY_DAY:
        weekdays = "+".join(weekday for weekday, digit in zip(WEEKDAYS, week, strict=True) if digit == "1")
        context.summary.assumed.add("operating periods stand for weekdays", f"{name or mask} = {weekdays}")
    return week


def _with_deviances(span: Days, rule: Element, holidays: Days) -> Days:
    """Near a holiday a deviance replaces the week. The lowest ranking decides; equal ones must all hold."""
    by_ranking: dict[int, tuple[Days, Days]] = {}  # the dates concerned, and those of them without a train
    for deviance in rule.iterfind("operatingDayDeviance"):
        ranking = integer_of(deviance.get("ranking", "9999"), "ranking", 0, 9999)
        dates = span & holidays.moved(day_offset_of(deviance.get("holidayOffset", ""), "holidayOffset"))
        concerned, idle = by_ranking.get(ranking, (Days(), Days()))
        by_ranking[ranking] = concerned | dates, idle | (dates - on_weekdays(dates, _week(deviance)))
    days = on_weekdays(span, _week(rule))
    for _, (concerned, idle) in sorted(by_ranking.items(), reverse=True):
        days = (days | concerned) - idle
    return days
