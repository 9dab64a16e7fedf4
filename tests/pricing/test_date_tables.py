"""Each row of the books' tables for days 28 to 31. 2028 is a leap year."""

from itertools import product

import pytest

import pricing
from pricing.terms.timetable import Timetable
from tests.pricing.made_up import MARKET, asset, day
from tests.world import refused

#: A common February, a leap one, a month of 31 days and one of 30.
MONTHS = [(2027, 2), (2028, 2), (2027, 3), (2027, 4)]
DAYS_IN_THEM = {"28": [28, 28, 28, 28], "29": [28, 29, 29, 29], "30": [28, 29, 30, 30], "LAST": [28, 29, 31, 30]}


def days_of(dates):
    by_month = {(each.year, each.month): each.day for each in dates}
    return [by_month[month] for month in MONTHS]


def scheduled(terms):
    return [due.date for due in pricing.schedule(terms)]


def is_pro_rata(terms):
    return "C0" in [step.symbol for step in pricing.value(terms, terms.maturity_date, MARKET).working.steps]


# B3's CDB book, §2.3 and §5.3.2, and CSD BR's, §5.1.2: a date, and the days that may be chosen with it.
CHOICES = [
    ("2025-02-28", "2029-02-28", "28 29 30 LAST"),
    ("2024-02-29", "2028-02-29", "29 30 LAST"),
    ("2025-04-30", "2029-11-30", "30 LAST"),
    ("2025-01-31", "2029-08-31", "LAST"),
    ("2024-02-28", "2028-02-28", "28"),
    ("2025-05-28", "2029-05-28", "28"),
    ("2025-05-29", "2029-06-29", "29"),
    ("2025-05-30", "2029-07-30", "30"),
]
#: The issue dates that match each choice, of those tried.
MATCHED = {
    "28": {"2025-02-28", "2024-02-28", "2025-03-28"},
    "29": {"2025-02-28", "2024-02-29", "2025-03-29"},
    "30": {"2025-02-28", "2024-02-29", "2025-03-30", "2025-04-30"},
    "LAST": {"2025-02-28", "2024-02-29", "2025-03-31", "2025-04-30"},
}


@pytest.mark.parametrize(("first", "maturity", "offered"), CHOICES)
def test_the_day_of_periodic_interest_follows_the_first_payment(first, maturity, offered):
    terms = {"issue_date": "2024-01-10", "maturity_date": "2028-06-10", "payment": "PERIODIC", "day_count": "360M"}
    terms |= {"every": "1M", "first_payment": first}
    assert days_of(scheduled(asset(**terms))) == DAYS_IN_THEM[offered.split()[0]]
    for choice, days in DAYS_IN_THEM.items():
        if choice in offered:
            assert days_of(scheduled(asset(**terms, month_day=choice))) == days
        else:
            with refused("invalid", "month_day"):
                asset(**terms, month_day=choice)


@pytest.mark.parametrize("methodology", ["b3", "csdbr"])
@pytest.mark.parametrize(("first", "maturity", "offered"), CHOICES)
def test_the_day_of_monthly_correction_follows_maturity(first, maturity, offered, methodology):
    terms = {"index": "IPCA", "maturity_date": maturity, "methodology": methodology}
    for choice, days in DAYS_IN_THEM.items():
        if choice in offered:
            anniversaries = Timetable(asset(**terms, month_day=choice)).index_anniversaries
            assert [anniversaries.of(12 * year + month - 1).day for year, month in MONTHS] == days
            tried = {
                issued: asset(**terms, month_day=choice, issue_date=issued) for issued in set().union(*MATCHED.values())
            }
            assert {issued for issued, each in tried.items() if not is_pro_rata(each)} == MATCHED[choice]
        else:
            with refused("invalid", "month_day"):
                asset(**terms, month_day=choice)


@pytest.mark.parametrize(
    ("issued", "maturity", "corrected_on"),
    [
        ("2025-03-17", "2026-03-17", ["2026-03-17"]),
        ("2024-02-29", "2025-02-28", ["2025-02-28"]),
        ("2027-02-28", "2028-02-29", ["2028-02-28"]),
        # The exceptions match the dates, but a year is whole only in the month of issue.
        ("2025-01-29", "2026-02-28", ["2026-01-29"]),
        ("2025-03-30", "2026-02-28", []),
        ("2027-01-30", "2028-02-29", ["2028-01-30"]),
        ("2025-03-17", "2026-03-16", []),
    ],
)
def test_annual_correction_from_issue(issued, maturity, corrected_on):
    """B3's CDB book, §2.5 (a)."""
    terms = asset(index="IPCA", correction="ANNUAL_FROM_ISSUE", issue_date=issued, maturity_date=maturity)
    assert list(map(str, Timetable(terms).annual_corrections)) == corrected_on


@pytest.mark.parametrize(
    ("issued", "maturity", "is_matched"),
    [
        ("2025-03-17", "2027-08-17", True),
        ("2025-04-30", "2027-08-31", True),
        ("2025-03-31", "2027-02-28", True),
        ("2025-02-28", "2027-06-29", True),
        ("2025-02-28", "2027-08-30", True),
        ("2024-02-29", "2027-08-30", True),
        ("2024-02-28", "2027-06-29", False),
        ("2025-03-31", "2027-08-30", False),
        ("2025-03-30", "2027-08-31", False),
    ],
)
def test_annual_correction_from_maturity(issued, maturity, is_matched):
    """B3's CDB book, §2.5 (b), and CSD BR's, §5.1.2."""
    for methodology in ("b3", "csdbr"):
        dates = {"issue_date": issued, "maturity_date": maturity, "methodology": methodology}
        assert is_pro_rata(asset(index="IPCA", correction="ANNUAL_FROM_MATURITY", **dates)) != is_matched


@pytest.mark.parametrize(
    ("maturity", "base_dates"),
    [
        ("2028-05-28", "2027-02-28 2027-03-28 2027-04-28 2028-02-28"),
        ("2028-05-29", "2027-03-01 2027-03-29 2027-04-29 2028-02-29"),
        ("2028-02-29", "2027-03-01 2027-03-29 2027-04-29 2028-02-29"),
        ("2028-05-30", "2027-03-01 2027-03-30 2027-04-30 2028-03-01"),
        ("2028-05-31", "2027-03-01 2027-03-31 2027-05-01 2028-03-01"),
    ],
)
def test_the_base_dates_of_tr(maturity, base_dates):
    """B3's CDB book, §3.3 (c)."""
    terms = asset(
        index="TR", maturity_date=maturity, payment="PERIODIC", every="1M", first_payment=f"2027-01-{maturity[-2:]}"
    )
    dates = scheduled(terms)
    assert [str(dates[turn]) for turn in (1, 2, 3, 13)] == base_dates.split()


def test_given_dates_match_the_day_of_the_first_unless_a_month_lacks_it():
    """The example of B3's CDB book, §1.3."""
    terms = {"payment": "PERIODIC", "day_count": "360M"}
    dates = ["2025-04-30", "2026-02-28", "2026-03-30"]
    assert scheduled(asset(**terms, interest_dates=dates))[:3] == [*map(day, dates)]
    with refused("invalid", "interest_dates") as caught:
        asset(**terms, interest_dates=["2025-04-30", "2026-03-31"])
    assert str(caught.value) == "2026-03-31 is not a monthly anniversary of the asset. Use 2026-03-30 or 2026-04-30."


# B3's CCB book, §5.6. Rows, then columns, are 28 February, 29 February, a 30th that ends its month, and a 31st.
EARLY = ["2025-02-28", "2024-02-29", "2025-04-30", "2025-01-31"]
LATE = ["2029-02-28", "2028-02-29", "2029-06-30", "2029-07-31"]
CREDIT_DAYS = [row.split() for row in ("28 29 30 LAST", "LAST 29 30 LAST", "LAST LAST 30 LAST", "LAST LAST LAST LAST")]


@pytest.mark.parametrize(("row", "column"), list(product(range(4), repeat=2)))
def test_the_day_of_a_credit_notes_events(row, column):
    expected = DAYS_IN_THEM[CREDIT_DAYS[row][column]]
    periodic = {"payment": "PERIODIC", "every": "1M", "first_payment": EARLY[column], "maturity_date": LATE[row]}
    assert days_of(scheduled(asset(kind="CCB", issue_date="2024-01-10", **periodic))) == expected

    final = asset(kind="CCB", index="IGPM", issue_date=EARLY[row], maturity_date=LATE[column])
    anniversaries = Timetable(final).index_anniversaries
    assert [anniversaries.of(12 * year + month - 1).day for year, month in MONTHS] == expected
    assert not is_pro_rata(final)
