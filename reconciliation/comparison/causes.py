"""The likely cause of a difference. For a value, one is named only if it gives the books' figure within a centavo."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Q

from phrases import Phrase, Problem
from pricing import Book, Methodology, Terms
from pricing.calendars import FIRST_DAY, LAST_DAY, national
from pricing.derivatives import Contract
from reconciliation.comparison.effects import gives_books_figure
from reconciliation.comparison.matching import Finding, key_of
from reconciliation.models import Difference
from registry.hours.timetable import LOCAL_HOLIDAYS
from registry.journal.facts import as_fact
from registry.participants.models import Portfolio
from registry.requests.commands import ON_A_LIEN, Type
from registry.requests.commands.updates import Reason
from registry.requests.models import Request
from registry.valuations.snapshot import end_of

Cause, Kind = Difference.Cause, Difference.Kind

_CENTAVO = Decimal("0.01")
_PASSING = (Type.ENFORCEMENT, Type.ASSIGNMENT)

#: The types of request, and reasons for an update, that can make each kind of difference.
_MAKERS: dict[str, tuple[str, ...]] = {
    Kind.ONLY_IN_BOOKS: (Type.REGISTER, Reason.MOVE),
    Kind.ONLY_IN_REGISTRY: (
        Reason.EARLY_REDEMPTION,
        Reason.PAYMENT,
        Reason.CANCELLATION,
        Reason.MOVE,
        Reason.EARLY_TERMINATION,
    ),
    Kind.TERMS: (Reason.CORRECTION, Reason.EARLY_REDEMPTION, Reason.EARLY_TERMINATION, *_PASSING),
    Kind.HOLDER: (Reason.HOLDER_CHANGE, Reason.CORRECTION, *_PASSING),
    Kind.LIEN: (Type.LIEN, *ON_A_LIEN),
    Kind.VALUE: (Type.UPDATE, *_PASSING),
}


def could_make(request: Request, kind: str) -> bool:
    makers = _MAKERS.get(kind, ())
    return request.type in makers or (request.type == Type.UPDATE and request.data["reason"] in makers)


class Explanation(NamedTuple):
    cause: Difference.Cause
    phrase: Phrase
    request: Request | None = None


class Detective:
    def __init__(self, portfolio: Portfolio, on: date, book: Book) -> None:
        self.portfolio, self.on, self.book = portfolio, on, book
        self._book_with = lru_cache(maxsize=64)(self._new_book)
        self.holidays = defaultdict(list)
        for day, name in sorted(national().holidays.items()):
            if day.weekday() < 5:
                self.holidays[name].append(day)
        local = (each.falls_on(year) for each in LOCAL_HOLIDAYS for year in range(FIRST_DAY.year, LAST_DAY.year))
        self.local = sorted(filter(national().is_business_day, local))
        later = Q(status=Request.Status.PENDING) | Q(status=Request.Status.AUTHORIZED, decided_at__gte=end_of(on))
        self._later = defaultdict(list)
        for pk, identifier in (
            Request.objects.filter(later, portfolio=portfolio).values_list("pk", "identifier").iterator()
        ):
            self._later[key_of(identifier)].append(pk)

    def look_into(self, findings: list[Finding]) -> None:
        """Reads what `explain` needs for these."""
        ids = [pk for key in set(map(_key, findings)) for pk in self._later.get(key, ())]
        strays = [each.theirs["identifier"].casefold() for each in findings if each.kind == Kind.ONLY_IN_BOOKS]
        known = self.portfolio.assets.filter(identifier_key__any=strays).order_by("registered_at")
        self.closings = dict(known.values_list("identifier_key", "closed_on"))
        self.requests = defaultdict(list)
        for request in Request.objects.filter(pk__any=ids).order_by("created_at"):
            self.requests[key_of(request.identifier)].append(request)

    def explain(self, finding: Finding) -> Explanation | None:
        requests = [
            each
            for each in self.requests.get(_key(finding), ())
            if could_make(each, finding.kind) and (finding.holding is None or each.asset_id == finding.holding.id)
        ]
        if requests and finding.kind != Kind.VALUE:
            sides = [{name: as_fact(each) for name, each in side.items()} for side in (finding.ours, finding.theirs)]
            if cause := next((each for each in requests if gives_books_figure(each, finding.kind, *sides)), None):
                return _of_request(cause)
        if finding.kind == Kind.ONLY_IN_BOOKS:
            return self._of_history(finding.theirs["identifier"])
        if finding.kind != Kind.VALUE:
            return None
        assert finding.holding
        terms, figure = finding.holding.registration.terms, finding.theirs["value"]
        if not isinstance(terms, Terms):
            return None
        for request in requests:
            after = request.command.terms_after
            assert not isinstance(after, Contract)
            if self._gives(finding, self.book, after, self.on) if after else not figure:
                return _of_request(request)
        for book, other, on, explanation in self._suspects(terms, finding.gap):
            if self._gives(finding, book, other, on):
                return explanation
        return None

    def _of_history(self, identifier: str) -> Explanation | None:
        if identifier.casefold() not in self.closings:
            return None
        if closed_on := self.closings[identifier.casefold()]:
            return Explanation(Cause.HISTORY, Phrase("Its registration ended on %(date)s.", date=closed_on))
        return Explanation(Cause.HISTORY, Phrase("It came into this portfolio after that day."))

    def _gives(self, finding: Finding, book: Book, terms: Terms, on: date) -> bool:
        try:
            miss: Decimal = abs(book.price(terms, on).value - finding.theirs["value"])
        except Problem:
            return False
        # A centavo allows for their rounding, but must leave less to explain than there was.
        return miss <= _CENTAVO and miss < abs(finding.gap)

    def _suspects(self, terms: Terms, gap: Decimal) -> Iterator[tuple[Book, Terms, date, Explanation]]:
        """The simplest first."""
        for methodology in Methodology:
            try:
                other = replace(terms, methodology=methodology)
            except Problem:
                continue
            if other != terms:
                phrase = Phrase("Their figure is the value under the %(name)s methodology.", name=methodology.label)
                yield self.book, other, self.on, Explanation(Cause.METHODOLOGY, phrase)
        calendar = national()
        # On a closed day, the value is already that of the next business day.
        before, after = calendar.before(self.on), calendar.after(calendar.after(calendar.before(self.on)))
        more = Phrase("One business day more: their figure is the value on %(date)s.", date=after)
        less = Phrase("One business day less: their figure is the value on %(date)s.", date=before)
        yield self.book, terms, after, Explanation(Cause.DAY, more)
        yield self.book, terms, before, Explanation(Cause.DAY, less)
        if not terms.is_plain:
            return
        for days, phrase in self._calendars(terms, self._days_in(gap, terms)):
            yield self._book_with(days), terms, self.on, Explanation(Cause.HOLIDAY, phrase)

    def _days_in(self, gap: Decimal, terms: Terms) -> Decimal:
        """Roughly how many days' interest the gap is, so that only plausible calendars are tried."""
        end = min(self.on, terms.maturity_date)
        elapsed = national().count(terms.issue_date, end)
        interest = self.book.price(terms, end).value - terms.issue_value
        return gap * elapsed / interest if interest else Decimal(0)

    def _calendars(self, terms: Terms, count: Decimal) -> Iterator[tuple[tuple[date, ...], Phrase]]:
        end = min(self.on, terms.maturity_date)

        def within(days: list[date]) -> list[date]:
            return [day for day in days if terms.issue_date <= day < end]

        def fits(days: int) -> bool:
            # Rates and the balance change over an asset's life, so one day's interest is not the average.
            return days / 4 <= abs(count) <= days * 3 if days else False

        if count < 0:
            if fits(len(within(self.local))):
                yield tuple(self.local), Phrase("Their calendar stops interest on São Paulo’s holidays.")
            missed = within(self.local)
            template = Phrase("Their calendar takes a business day for a holiday, such as %(date)s.")
        else:
            for name, days in self.holidays.items():
                if len(within(days)) > 1 and fits(len(within(days))):
                    yield tuple(days), Phrase("Their calendar lacks a holiday, such as %(name)s.", name=name)
            missed = sorted(day for days in self.holidays.values() for day in within(days))
            template = Phrase("Their calendar lacks a holiday, such as that of %(date)s.")
        if fits(1):
            # Days that had the same rate give the same figure.
            rates = self.book.market[terms.index].rates if terms.is_floating else {}
            for day in {rates.get(day) or rates.get(national().before(day)): day for day in missed}.values():
                yield (day,), Phrase(template.template, date=day)

    def _new_book(self, days: tuple[date, ...]) -> Book:
        """A system that takes a holiday for a business day repeats the last rate on it."""
        market = {}
        for name, series in self.book.market.items():
            repeated = {day: rate for day in days if (rate := series.rates.get(national().before(day)))}
            market[name] = replace(series, rates=repeated | dict(series.rates))
        return Book(market, national().toggled(days))


def _key(finding: Finding) -> str:
    if finding.holding:
        return key_of(finding.holding.registration.identifier)
    return key_of(finding.theirs["identifier"])


def _of_request(request: Request) -> Explanation:
    phrase = Phrase("A request had not taken effect by then: %(what)s.", what=request.title_for_later)
    return Explanation(Cause.REQUEST, phrase, request)
