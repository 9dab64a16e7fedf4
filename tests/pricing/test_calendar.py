import csv
from datetime import date

import pytest

from pricing.calendars import easter, national

day = date.fromisoformat


@pytest.mark.parametrize("sunday", ["2000-04-23", "2008-03-23", "2026-04-05", "2038-04-25", "2049-04-18", "2076-04-19"])
def test_easter(sunday):
    assert easter(day(sunday).year) == day(sunday)


def test_the_holidays_of_2026():
    assert [f"{each:%m-%d}" for each in sorted(national().holidays) if each.year == 2026] == [
        *("01-01", "02-16", "02-17", "04-03", "04-21", "05-01", "06-04"),
        *("09-07", "10-12", "11-02", "11-15", "11-20", "12-25"),
    ]


@pytest.mark.parametrize("date", ["2026-02-18", "2026-12-24", "2026-12-31", "2027-01-25", "2026-07-09", "2023-11-20"])
def test_interest_accrues_on(date):
    assert national().is_business_day(day(date))


@pytest.mark.parametrize(
    ("start", "end", "count"),
    [
        ("2026-03-02", "2026-03-02", 0),
        ("2026-03-06", "2026-03-07", 1),
        ("2026-03-07", "2026-03-09", 0),
        ("2026-02-13", "2026-02-19", 2),
    ],
)
def test_a_count_takes_the_first_day_and_not_the_last(start, end, count):
    assert national().count(day(start), day(end)) == count


def test_20_november_is_a_holiday_only_once_it_was_known():
    assert national(known_on=day("2023-12-25")).is_business_day(day("2024-11-20"))
    assert not national(known_on=day("2023-12-26")).is_business_day(day("2024-11-20"))


def test_holidays_are_anbimas(shared):
    with (shared / "published/anbima-holidays.csv").open(encoding="utf-8") as file:
        published = {day(row["date"]) for row in csv.DictReader(file)}
    assert {each for each in national().holidays if 2001 <= each.year <= 2099} == published


def test_counts_are_the_exchanges(shared):
    with (shared / "published/business-days.csv").open() as file:
        rows = list(csv.DictReader(file))
    counts = [national(day(row["known_on"])).count(day(row["start"]), day(row["end"])) for row in rows]
    assert counts == [int(row["business_days"]) for row in rows]
    assert len(rows) == 348
