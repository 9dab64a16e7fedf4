"""Values a book in memory, beside two peers, and then from file to file."""

import csv
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal, localcontext
from functools import cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from random import Random
from typing import TypeVar

import pricing
from benchmarks import book
from benchmarks.book import DAY
from benchmarks.figures import Figure, Options
from pricing import Book, Series, Terms
from pricing.books import Price
from pricing.calendars import national
from pricing.columns import Columns
from tabular.writing import plain_csv

T = TypeVar("T")

ROWS = 1_000_000
#: The peers and the plain path take too long for the whole book, and their cost is by the asset.
SAMPLE = 5000


def run(options: Options) -> Iterator[Figure]:
    rows, series = options.rows or ROWS, _rates()
    # First, while this process is small: a child's peak memory starts from its parent's.
    yield _file_to_file(rows, series, options.folder)
    yield from _in_memory(rows, series)


def _rates() -> Series:
    """Made up: a step of up to half a point every six weeks."""
    chance, rate, rates = Random(1), Decimal("10.65"), {}
    for number, day in enumerate(national().days(DAY - timedelta(1900), DAY)):
        rate += 0 if number % 30 else Decimal(chance.randrange(-2, 3)) / 4
        rates[day] = rate
    return Series("DI", rates, simulated=True)


def _timed(work: Callable[[], T], count: int) -> tuple[T, float]:
    """Its result, and the processor's microseconds for each of `count` assets."""
    start = time.process_time()
    return work(), (time.process_time() - start) / count * 1e6


def _in_memory(rows: int, series: Series) -> Iterator[Figure]:
    market, assets = {"DI": series}, list(book.terms(rows))
    sample, columns = assets[:SAMPLE], Columns.of(assets)

    def by_column() -> int:
        fresh = Book(market)
        unsettled = (~fresh.figures(columns, DAY).settled).nonzero()[0]
        return len([fresh.price(assets[row], DAY) for row in unsettled])

    def by_object() -> tuple[list[Decimal], list[Decimal]]:
        unit_prices, values = [], []
        for unit_price, value in Book(market).stream(assets, DAY):
            unit_prices.append(unit_price)
            values.append(value)
        return unit_prices, values

    unsettled, in_columns = _timed(by_column, rows)
    decimals, in_objects = _timed(by_object, rows)
    prices = zip(*decimals, strict=True)
    plain, with_working = _timed(lambda: [_plain(each, market) for each in sample], len(sample))
    looped, in_a_loop = _timed(lambda: _decimal_loop(sample, series), len(sample))
    different = sum(not one == other == third for one, other, third in zip(prices, plain, looped, strict=False))

    yield Figure(f"Value {rows:,} assets held in columns", f"{in_columns:.2f} µs each; {unsettled} by the exact path")
    yield Figure("The same, from `Terms` to decimals", f"{in_objects:.2f} µs each")
    yield Figure("`pricing.value`, with its working", f"{with_working:,.0f} µs each")
    yield Figure(f"Prices that differ from it or the loop, of {len(sample):,}", str(different), "0", not different)
    peers = {"A plain Decimal loop": (in_a_loop, 100)}
    if find_spec("QuantLib"):
        peers["QuantLib’s overnight coupon, on the DI assets"] = _quantlib(sample, series), 50
    else:
        yield Figure("QuantLib’s overnight coupon", "not run: install the `bench` extra")
    for peer, (cost, target) in peers.items():
        yield Figure(peer, f"{cost:,.0f} µs each")
        for how, own in (("columns", in_columns), ("`Terms` to decimals", in_objects)):
            is_met = cost / own >= target if rows == ROWS else None
            yield Figure(f"… against {how}", f"{cost / own:,.0f} times", f"{target} times", is_met)


def _plain(terms: Terms, market: pricing.Market) -> Price:
    found = pricing.value(terms, DAY, market)
    return Price(found.unit_price, found.value)


def _decimal_loop(assets: Sequence[Terms], series: Series) -> list[Price]:
    """B3's formulas as one would first write them, but with each daily rate found only once."""
    calendar, unit = national(), {places: Decimal(10) ** -places for places in (2, 8, 9, 16)}

    @cache
    def daily_rate(day: date) -> Decimal:
        return ((1 + series.rates[day] / 100) ** (Decimal(1) / 252) - 1).quantize(unit[8], ROUND_HALF_UP)

    def power(base: Decimal, days: int, of: int) -> Decimal:
        return (base ** (Decimal(days) / of).quantize(unit[9], ROUND_DOWN)).quantize(unit[9], ROUND_HALF_UP)

    def price(terms: Terms) -> Price:
        factor, share, sixteen = Decimal(1), terms.percentage / 100, unit[16]
        for day in calendar.days(terms.issue_date, DAY) if terms.is_floating else ():
            factor = (factor * (1 + daily_rate(day) * share)).quantize(sixteen, ROUND_DOWN)
        factor = factor.quantize(unit[8], ROUND_HALF_UP)
        if terms.rate:
            elapsed, total = (
                terms.day_count.days(terms.issue_date, end, calendar) for end in (DAY, terms.maturity_date)
            )
            factor *= power(power(1 + terms.rate / 100, total, terms.day_count.year), elapsed, total)
        interest = terms.face_value * (factor.quantize(unit[9], ROUND_HALF_UP) - 1)
        unit_price = terms.face_value + interest.quantize(unit[8], ROUND_DOWN)
        return Price(unit_price, (unit_price * terms.quantity).quantize(unit[2], ROUND_DOWN))

    with localcontext(prec=34):
        return list(map(price, assets))


def _quantlib(assets: Sequence[Terms], series: Series) -> float:
    """Microseconds to make a coupon over each asset's dates and find its amount. It follows no B3 rounding."""
    import QuantLib as ql

    def day(each: date) -> ql.Date:
        return ql.Date(each.day, each.month, each.year)

    calendar = ql.Brazil(ql.Brazil.Settlement)
    index = ql.OvernightIndex("DI", 0, ql.BRLCurrency(), calendar, ql.Business252(calendar))
    ql.Settings.instance().evaluationDate = end = day(DAY)
    for each, rate in series.rates.items():
        index.addFixing(day(each), 252 * ((1 + float(rate) / 100) ** (1 / 252) - 1), True)
    floating = [(float(each.face_value), day(each.issue_date)) for each in assets if each.is_floating]

    def amounts() -> list[float]:
        return [ql.OvernightIndexedCoupon(end, face, start, end, index).amount() for face, start in floating]

    return _timed(amounts, len(floating))[1]


def _file_to_file(rows: int, series: Series, folder: Path) -> Figure:
    source, result, rates = folder / f"book-{rows}.csv", folder / "values.csv", folder / "valuation-rates"
    rates.mkdir(exist_ok=True)
    (rates / "DI.csv").write_bytes(b"".join(plain_csv(["date", "value"], series.rates.items())))
    if not source.exists():
        with (unfinished := source.with_suffix(".part")).open("wb") as stream:
            stream.writelines(book.as_csv(book.registrations(rows)))
        unfinished.rename(source)
    command = [sys.executable, "-m", "lastro", "value", str(source), "--on", str(DAY), "--rates", str(rates)]
    with result.open("wb") as output:
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen([*command, "--format", "csv"], stdout=output).pid, 0)
        seconds = time.perf_counter() - start
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    with result.open(encoding="utf-8") as written:
        values = (Decimal(row["value"]) for row in csv.DictReader(written))
        expected = [_plain(each, {"DI": series}).value for each in book.terms(100)]
        if status or list(islice(values, 100)) != expected or sum(1 for _ in values) != rows - 100:
            raise RuntimeError(f"lastro value failed, or {result} is wrong.")
    measured = f"{seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of processor), {megabytes:.0f} MB"
    is_met = seconds <= 20 and megabytes <= 500 if rows == ROWS else None
    return Figure(f"`lastro value`, {rows:,} rows, file to file", measured, "20 s, 500 MB", is_met)
