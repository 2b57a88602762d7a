"""The dates of railML 2 operating periods."""

import re
from collections import defaultdict
from datetime import date
from xml.etree.ElementTree import Element

from allocator.domain.clock import WEEKDAYS
from allocator.domain.days import Days
from allocator.importers.reading import BadValue, bitmap_days, date_of, day_offset_of, integer_of, on_weekdays
from allocator.importers.summary import Summary
from allocator.importers.timetable import ImportContext

_EVERY_DAY = "1111111"
_WEEK = re.compile(r"[01]{7}")
_ONE_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)([a-z]{0,3}day)?", re.IGNORECASE)


def period_days(period: Element, timetable: Element | None, context: ImportContext) -> Days:
    """Return the dates of an `operatingPeriod` within its `timetablePeriod`.

    A bit mask with a date to start from leads. The weekly rules and special services apply without one.
    """
    mask = "".join(period.get("bitMask", "").split())
    first = _date(period, "startDate") or _date(timetable, "startDate")
    last = _date(period, "endDate") or _date(timetable, "endDate")
    if mask and first:
        days = bitmap_days(mask, _start_of_mask(mask, first, last, timetable), "bitMask")
        days = cut_to_dates_of(period, context.window & days)
    else:
        days = _weekly_days(period, timetable, first, last, context)
        days = with_special_services_of(period, days, context.window)
    return days.moved(day_offset_of(period.get("dayOffset", ""), "dayOffset"))


def cut_to_dates_of(element: Element, days: Days) -> Days:
    """Keep the days from the element's startDate to its endDate, where it has them."""
    if not days:
        return days
    first = _date(element, "startDate") or days.first
    last = _date(element, "endDate") or days.last
    return days & Days.between(first, last)


def with_special_services_of(element: Element, days: Days, window: Days) -> Days:
    """Add and remove the dates in `window` that the element's `specialService` children name."""
    for special in element.iterfind("specialService"):
        single = _date(special, "singleDate")
        first = single or _date(special, "startDate")
        last = single or _date(special, "endDate")
        if not (first and last) or special.get("type") not in ("include", "exclude"):
            raise BadValue("specialService", str(special.attrib), "type include or exclude, and one date or two")
        dates = window & Days.between(first, last)
        if special.get("type") == "include":
            days |= dates
        else:
            days -= dates
    return days


def _date(element: Element | None, attribute: str) -> date | None:
    if element is None:
        return None
    text = element.get(attribute, "").strip()
    return date_of(text, attribute) if text else None


def _start_of_mask(mask: str, first: date, last: date | None, timetable: Element | None) -> date:
    """A mask covers the timetable period, but some writers cut it to the operating period."""
    timetable_start = _date(timetable, "startDate")
    fits_operating_period = last is not None and len(mask) == (last - first).days + 1
    if timetable_start is None or fits_operating_period:
        return first
    return timetable_start


def _weekly_days(
    period: Element, timetable: Element | None, first: date | None, last: date | None, context: ImportContext
) -> Days:
    """Return the dates of the period's `operatingDay` rules. `first` and `last` hold for a rule without its own."""
    rules = period.findall("operatingDay")
    if not rules and period.find("specialService[@type='include']") is not None:
        return Days()
    holidays = _holidays(timetable)
    if not rules:
        rules = [Element("operatingDay", operatingCode=_week_without_rules(period, context.summary))]
    days = Days()
    for rule in rules:
        start = _date(rule, "startDate") or first
        end = _date(rule, "endDate") or last
        if not (start and end):
            _assume_default_period(period, context)
        span = Days.between(start or context.default_period.first, end or context.default_period.last)
        span = cut_to_dates_of(period, context.window & span)
        days |= _days_of_rule(rule, span, holidays)
    return days


def _assume_default_period(period: Element, context: ImportContext) -> None:
    if not context.default_period:
        raise BadValue("startDate and endDate", "", "dates, or else the options --first-day and --last-day")
    statement = f"operating periods without dates lie in {context.default_period_text}"
    context.summary.assumed.add(statement, period.get("name") or period.get("id", ""))


def _holidays(timetable: Element | None) -> Days:
    if timetable is None:
        return Days()
    dates = (_date(holiday, "holidayDate") for holiday in timetable.iter("holiday"))
    return Days.of(day for day in dates if day)


def _week_without_rules(period: Element, summary: Summary) -> str:
    """Exports of a model week have no dates, only a mask for the week or the name of one day."""
    mask = period.get("bitMask", "").strip()
    name = period.get("name", "").strip()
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
        summary.assumed.add("operating periods stand for weekdays", f"{name or mask} = {weekdays}")
    return week


def _days_of_rule(rule: Element, span: Days, holidays: Days) -> Days:
    """Near a holiday a deviance replaces the rule's week. The lowest ranking decides; equal ones must all hold."""
    concerned: defaultdict[int, Days] = defaultdict(Days)  # by ranking
    without_train: defaultdict[int, Days] = defaultdict(Days)
    for deviance in rule.iterfind("operatingDayDeviance"):
        ranking = integer_of(deviance.get("ranking", "9999"), "ranking", 0, 9999)
        offset = day_offset_of(deviance.get("holidayOffset", ""), "holidayOffset")
        dates = span & holidays.moved(offset)
        concerned[ranking] |= dates
        without_train[ranking] |= dates - on_weekdays(dates, _week(deviance))
    days = on_weekdays(span, _week(rule))
    for ranking in sorted(concerned, reverse=True):
        days = (days | concerned[ranking]) - without_train[ranking]
    return days


def _week(element: Element) -> str:
    code = element.get("operatingCode", "").strip()
    if not _WEEK.fullmatch(code):
        raise BadValue("operatingCode", code, "seven digits 0 or 1, for Monday to Sunday")
    return code
