"""`lastro value`: a file of terms to their values, with no database."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice

import pricing
from lastro.commands.value.entries import Entry, Lot, open_file
from lastro.commands.value.printing import PRINTERS, Result
from phrases import Phrase, Problem
from pricing import Book, Market, Methodology, derivatives
from pricing.derivatives import Contract
from pricing.derivatives.quote_files import read_market
from pricing.units import doubt_about

#: A working can have thousands of daily rates.
_WORKINGS_HELD = 100


def run(options: Namespace) -> int:
    file = open_file(options.file, Methodology(options.methodology))
    names = {name for contract in file.contracts() for name in contract.series}
    valuer = _Valuer(read_market(options.rates, names) if options.rates else {}, options.on, options.explain)
    for warning in file.warnings:
        print(warning, file=sys.stderr)
    PRINTERS[options.format](chain.from_iterable(map(valuer.results, file.lots())), options.on, options.explain)
    if names and options.format == "table":
        print(derivatives.NOT_A_MARKET_VALUE, file=sys.stderr)
    return 1 if valuer.has_failed else 0


def _warn(identifier: str, warning: Phrase) -> None:
    print(f"{identifier}: {warning}", file=sys.stderr)


class _Valuer:
    def __init__(self, market: Market, on: date, explains: bool) -> None:
        self.market, self.book, self.on, self.explains = market, Book(market), on, explains
        self.has_failed = False

    def results(self, lot: Lot) -> Iterator[list[Result]]:
        """In order, as many at a time as are fit to be held."""
        # The arrays keep no working.
        quick = {} if self.explains else self._quick(lot)
        found = (quick.get(place) or self._one(name, lot.entry(place)) for place, name in enumerate(lot.identifiers))
        while some := list(islice(found, _WORKINGS_HELD if self.explains else None)):
            yield some

    def _quick(self, lot: Lot) -> dict[int, Result]:
        places, values = lot.plain()
        prices = self.book.plain_prices(values, self.on)
        remunerations = list(zip(values["index"], values["percentage"], values["rate"], strict=True))
        # A book has few different ones, and as a rule none is in doubt.
        doubts = {each: doubt for each in set(remunerations) if (doubt := doubt_about(*each))}
        for place, remuneration, price in zip(places, remunerations, prices, strict=True) if doubts else ():
            if price and remuneration in doubts:
                _warn(lot.identifiers[place], doubts[remuneration].message)
        return {
            place: Result(lot.identifiers[place], methodology, price.unit_price, price.value)
            for place, methodology, price in zip(places, values["methodology"], prices, strict=True)
            if price
        }

    def _one(self, identifier: str, entry: Entry) -> Result:
        terms = entry.terms
        try:
            if isinstance(terms, Problem):
                raise terms
            if isinstance(terms, Contract):
                settled = derivatives.value(terms, self.on, self.market)
                for warning in settled.warnings:
                    _warn(identifier, warning)
                return Result(identifier, Methodology.CSDBR, None, settled.value, working=settled.working)
            if terms.has_a_rate and (doubt := doubt_about(terms.index, terms.percentage, terms.rate)):
                _warn(identifier, doubt.message)
            if not self.explains:
                return Result(identifier, terms.methodology, *self.book.price(terms, self.on))
            found = pricing.value(terms, self.on, self.market)
            return Result(
                identifier,
                terms.methodology,
                found.unit_price,
                found.value,
                working=found.working,
                remarks=found.warnings,
            )
        except Problem as problem:
            self.has_failed = True
            return Result(identifier, error=entry.blame(problem))
