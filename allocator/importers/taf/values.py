"""Reads texts, moments and calendars from the elements of a TAF-TSI message."""

from datetime import date, datetime, time
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from allocator.domain.days import Days
from allocator.importers.reading import BadValue, bitmap_days, date_of


def text_at(element: Element, path: str) -> str:
    """Return the text of the first element on an ElementTree path, or "" if there is none."""
    return (element.findtext(path) or "").strip()


def moment_of(text: str, field: str, zone: ZoneInfo | None) -> datetime:
    """Read a date and time. It is turned into local time if the zones of both the text and the network are known."""
    date_of(text, field)  # refuses years that are out of range
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo and zone:
            return moment.astimezone(zone)
        return moment
    except ValueError:
        raise BadValue(field, text, "a date and time such as 2026-07-10T08:05:00") from None


def calendar_days(calendar: Element, zone: ZoneInfo | None) -> Days:
    """Read the running days of a `PlannedCalendar`. Without a bitmap it stands for its first day."""
    start = text_at(calendar, "ValidityPeriod/StartDateTime")
    end = text_at(calendar, "ValidityPeriod/EndDateTime")
    digits = "".join(text_at(calendar, "BitmapDays").split())
    bitmap = digits or "1"
    first = _calendar_date(start, "StartDateTime", zone)
    if end:
        last = _calendar_date(end, "EndDateTime", zone)
        if last < first:
            raise BadValue("EndDateTime", end, "a date that is not before StartDateTime")
        length = (last - first).days + 1
        if len(bitmap) != length:
            raise BadValue("BitmapDays", digits, f"a digit for each of the {length} days of its period")
    return bitmap_days(bitmap, first, "BitmapDays")


def _calendar_date(text: str, field: str, zone: ZoneInfo | None) -> date:
    """Return the date as written, unless the text is local midnight expressed in another zone."""
    moment = moment_of(text, field, zone)
    if moment.time() == time.min:
        return moment.date()
    return date_of(text, field)
