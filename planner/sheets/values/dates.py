"""Weeks and months: where they begin, and what they are called."""

from datetime import date, timedelta


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def add_months(first: date, months: int) -> date:
    """The first day of the month that many months later."""
    year, month = divmod(first.year * 12 + first.month - 1 + months, 12)
    return date(year, month + 1, 1)


def iso_week(day: date) -> str:
    """Such as 2027-W04: the name of a week on pages, and its key in stored JSON."""
    year, week, _day = day.isocalendar()
    return f"{year}-W{week:02d}"


def period_labels(start: date | None, count: int, period: str = "week") -> list[str]:
    """Column headers that read back as the same periods."""
    if start is None:
        return [f"W{number + 1}" for number in range(count)]
    if period == "month":
        return [f"{add_months(start, number):%Y-%m}" for number in range(count)]
    return [iso_week(start + timedelta(weeks=number)) for number in range(count)]


def periods_between(first: date, day: date, period: str) -> int:
    """The index of the week or month that holds `day`, among those that begin with `first`."""
    if period == "month":
        return (day.year - first.year) * 12 + day.month - first.month
    return (day - first).days // 7
