"""A book of every family, on the real series, against a separate reading of the formula books."""

import csv
from datetime import date

import pricing
from pricing import Book, Methodology
from pricing.layout import read_terms
from pricing.series_files import read_folder
from tabular.cells import STRICT


def test_every_family_matches_to_the_digit(shared):
    market = read_folder(shared / "market")
    rows, expected = (
        list(csv.DictReader((shared / "books" / name).read_text().splitlines()))
        for name in ("families.csv", "families.expected.csv")
    )
    book, found = Book(market), []
    for row, wanted in zip(rows, expected, strict=True):
        terms, on = read_terms(row, STRICT, Methodology.B3), date.fromisoformat(wanted["date"])
        valuation = pricing.value(terms, on, market)
        assert book.price(terms, on) == (valuation.unit_price, valuation.value)
        found.append(wanted | {"unit_price": str(valuation.unit_price), "value": str(valuation.value)})
    assert len(found) == 54
    assert found == expected
