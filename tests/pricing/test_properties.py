"""What holds of any terms at all. They are drawn, with a seed, from whatever a form would offer."""

import json
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from itertools import pairwise
from random import Random

import pricing
from phrases import Invalid
from pricing import Amortisation, Book, EventKind, Index, Kind, Methodology, Payment, forms
from pricing.calendars import national
from pricing.layout import TERMS_FIELDS, read_terms, write_further
from pricing.terms import offers
from pricing.terms.anniversaries import add_months
from pricing.terms.timetable import Timetable
from tabular.cells import STRICT
from tests.pricing.made_up import MARKET

#: Of each form of payment.
COUNT = 18
KINDS = [Kind.CDB, Kind.RDB, Kind.DIM, Kind.LF, Kind.LFSC, Kind.CCB, Kind.NCE]


@cache
def offered_with(payment):
    return [
        {"methodology": methodology, "kind": kind, "index": index, "payment": payment}
        for methodology in Methodology
        for kind in KINDS
        for index in offers.indexes(kind, methodology)
        if kind in offers.kinds(methodology) and payment in offers.payments(kind, methodology, index)
    ]


def draw(chance, payment):
    record = dict(chance.choice(offered_with(payment)))
    record["day_count"] = chance.choice(offers.day_counts(record["kind"], record["methodology"], payment))
    record["correction"] = chance.choice(offers.corrections(record["kind"], payment))
    record["amortisation"] = chance.choice(list(Amortisation))
    inputs = {each.name: each for each in forms.inputs(record, Methodology.B3)}
    base = date(2024, chance.randrange(1, 13), 1) + timedelta(chance.choice([-1, -2, -3, 4, 19]))
    step, count = chance.choice([1, 3, 6, 12, 12]), chance.randrange(2, 4)
    grace, unit = chance.choice([0, 0, 1]), chance.choice(["M", "M", "M", "D", "DU"])
    shift = {
        "M": add_months,
        "D": lambda day, n: day + timedelta(30 * n),
        "DU": lambda day, n: national().shift(day, 21 * n),
    }
    dates = [shift[unit](base, step * (grace + turn)) for turn in range(count + 1)]
    maturity = dates[-1] + timedelta(chance.choice([0, 0, 0, -11]))
    paid, kind = [*dates[1:-1], maturity], record.get("amortisation")
    shares = ["33.3333", "12.5"][: count - 1]
    shares.append("100" if kind and kind.is_of_balance else str(100 - sum(map(Decimal, shares))))
    given = {
        "issue_date": base - timedelta(chance.choice([0, 0, 9, 25])),
        "maturity_date": maturity,
        "face_value": chance.choice(["1000", "0.07", "987654.32"]),
        "quantity": chance.choice([1, 77]),
        "percentage": chance.choice(["100", "93.75"]),
        "rate": chance.choice(["0", "7.1234", "7.1234", "7.1234", "-0.5"]),
        "every": f"{step * {'M': 1, 'D': 30, 'DU': 21}[unit]}{unit}",
        "first_payment": dates[1],
        "amortisations": [
            {"percentage": share}
            | ({"date": day, "defers_interest": chance.random() < 0.2} if kind and kind.is_dated else {})
            for share, day in zip(shares, paid, strict=True)
        ],
        "redemption_value": "1234567.89",
        "repurchase_price": "1234567.89",
    }
    now_and_then = {
        "accrual_start": base + timedelta(chance.choice([-3, 3])),
        "real_estate": True,
        "interest_dates": paid[:-1],
        "incorporation_date": dates[0],
        "steps": [{"start": base + timedelta(17), "rate": "9"}],
        "curves": [{"index": chance.choice(["DI", "IPCA"]), "rate": "1", "day_count": "252E"}],
    } | {name: chance.choice(each.choices) for name, each in inputs.items() if each.choices}
    given |= {name: each for name, each in now_and_then.items() if chance.random() < 0.25 and name in inputs}
    if "interest_dates" in given:
        given |= {"amortisation_every": given.pop("every"), "first_amortisation": given.pop("first_payment")}
    return read_terms({name: each for name, each in (given | record).items() if name in inputs}, STRICT, Methodology.B3)


@cache
def drawn():
    chance, found = Random(6), []
    while len(found) < COUNT * len(Payment):
        try:
            terms = draw(chance, list(Payment)[len(found) // COUNT])
        except Invalid:
            continue
        found.append((terms, pricing.events(terms, MARKET, until=date(2029, 12, 31))))
    return found


def test_the_draw_reaches_every_index_payment_and_amortisation():
    for name, codes in (("index", Index), ("payment", Payment), ("amortisation", Amortisation)):
        assert {getattr(terms, name) for terms, _ in drawn()} >= set(codes)


def test_amortisations_add_up_to_the_principal_and_what_was_incorporated():
    for terms, events in drawn():
        if terms.is_perpetual:
            continue
        units = [event.unit for event in events]
        assert all(each.amortisation >= 0 <= each.balance for each in units), terms
        assert units[-1].balance == 0, terms
        if not terms.index.corrects and not terms.curves and terms.payment not in (Payment.SIMPLIFIED, Payment.REPO):
            assert sum(each.amortisation - each.incorporated for each in units) == terms.face_value, terms


def test_no_schedule_skips_or_repeats_a_day():
    for terms, events in drawn():
        periods = Timetable(terms).periods
        assert (periods[0].start, periods[-1].end) == (terms.start, terms.maturity_date), terms
        assert all(each.start < each.end <= each.reach for each in periods), terms
        assert all(before.end == after.start for before, after in pairwise(periods)), terms
        assert all(before.date < after.date for before, after in pairwise(events)), terms
        if terms.is_floating and not terms.curves and not terms.is_perpetual:
            closing = {EventKind.INTEREST, EventKind.INCORPORATION, EventKind.REDEMPTION}
            accrued = [each.date for event in events if closing & {*event.kinds} for each in event.working.days]
            first = national().before(terms.start) if terms.methodology == Methodology.CERC else terms.start
            assert accrued == national().days(first, terms.maturity_date), terms


def test_the_value_at_maturity_is_what_is_then_paid_and_stays():
    for terms, events in drawn():
        if not terms.is_perpetual and terms.payment != Payment.PRICE:
            later = terms.maturity_date + timedelta(40)
            assert pricing.value(terms, later, MARKET).unit_price == events[-1].unit.total, terms


def test_a_curve_a_book_and_the_latest_date_agree_with_the_value():
    chance, book = Random(7), Book(MARKET)
    for terms, _ in drawn()[::4]:
        dates = [terms.issue_date + timedelta(chance.randrange(500)) for _ in range(2)]
        alone = [pricing.value(terms, each, MARKET) for each in dates]
        for one, other in zip(pricing.curve(terms, dates, MARKET), alone, strict=True):
            assert one.working.to_json() == other.working.to_json()
        assert book.prices([terms], dates[0]) == [(alone[0].unit_price, alone[0].value)]
        assert pricing.latest_date(terms, dates[0], MARKET) == dates[0]


def test_the_series_named_as_needed_are_enough():
    for terms, events in drawn()[::4]:
        market = {
            name: pricing.Series(
                name,
                {day: rate for day, rate in MARKET[name].rates.items() if day >= first},
                short_periods=MARKET[name].short_periods,
            )
            for name, first in pricing.series_needed(terms).items()
        }
        assert [each.unit for each in pricing.events(terms, market, until=date(2029, 12, 31))] == [
            each.unit for each in events
        ]


def test_terms_are_written_and_read_back_equal_and_can_be_put_in_words():
    for terms, _ in drawn():
        record = {each.name: getattr(terms, each.name) for each in TERMS_FIELDS}
        assert read_terms(record | json.loads(json.dumps(write_further(terms))), STRICT, Methodology.CERC) == terms
        assert pricing.describe(terms).startswith(str(terms.kind.label))
