"""Plays some months of a registry's life through the real services, with the clock set back."""

from datetime import date, datetime, time, timedelta

import time_machine
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from lastro.demo import assessments, billing, book, cast, disputes, instruments, webhooks
from lastro.demo.book import Deposit
from lastro.demo.liens import Cases
from lastro.demo.reconciliation import declare_in_passing
from lastro.demo.stage import Stage
from phrases.formats import SAO_PAULO
from registry.assets.services import mark_matured
from registry.hours.timetable import Timetable
from registry.imports import jobs as import_jobs
from registry.imports import services as imports
from registry.imports.models import Import
from registry.notifications import services as notifications
from registry.participants.models import Participant, Portfolio, User
from registry.participants.services import directory
from registry.requests.models import Request
from registry.requests.services import deadlines, decisions
from registry.requests.services.submission import request_registration

DAYS_OF_HISTORY = 150
#: Each tells its own part of the story.
_THREADS = (disputes, billing, webhooks)

_REFUSALS = (
    "A taxa não confere com a nota de negociação.",
    "O vencimento informado difere do contrato.",
    "A aplicação foi cancelada pelo cliente no mesmo dia.",
)


@transaction.atomic
def play() -> None:
    now = timezone.now()
    today = timezone.localdate()
    first, *days, last = filter(
        Timetable([]).is_business_day, (today - timedelta(back) for back in range(DAYS_OF_HISTORY, 0, -1))
    )
    # The services take the time from the clock alone, and no caller can tell them another. So the clock travels.
    with time_machine.travel(now.timestamp()) as clock:
        story = Story(clock)
        story.found(first)
        cases = Cases(story)
        # Every third day keeps a first start short.
        days = days[::3]
        for day in days:
            story.ordinary_day(day)
            if day == days[2]:
                cases.months_ago(day)
            elif day == days[-4]:
                cases.weeks_ago(day)
            if day.day <= 8 or day.day >= 24:
                declare_in_passing(story, day)
            for thread in _THREADS:
                thread.on_day(story, day)
        story.catch_up_on_news()
        story.last_day(last)
        cases.last_day(last)
        clock.move_to(now.timestamp())
        story.today(today)
        for thread in (*_THREADS, assessments, instruments):
            thread.today(story)


class Story(Stage):
    def found(self, day: date) -> None:
        super().found(day)
        self.at(day, 10)
        stock = self._upload("estoque-inicial.csv", book.older_deposits(self.chance, cast.BANK.document, day, 60))
        self.at(day, 15)
        decisions.authorize(by=self.agent, request_ids=decisions.ids_in_batch(self.agent, stock.pk))
        instruments.found(self, day)

    def ordinary_day(self, day: date) -> None:
        deadlines_pass_at = datetime.combine(day, time(0, 0, 30), SAO_PAULO)
        self.clock.move_to(deadlines_pass_at.timestamp())
        deadlines.authorize_lapsed()
        mark_matured()
        self.at(day, 9)
        made = self._request(self.provider, self.retail, day)
        if self.chance.random() < 0.4:
            self.at(day, 11)
            self._request(self.agent, self.corporate, day)
        if self.chance.random() < 0.4:
            self.at(day, 14)
            self._request(self.other_agent, self.other, day, selic=True)
        self.at(day, 16)
        fate = self.chance.choices(["authorized", "lapses", "refused", "withdrawn"], [14, 3, 2, 1])[0]
        if fate == "authorized":
            decisions.authorize(by=self.agent, request_ids=[made.pk])
        elif fate == "refused":
            decisions.refuse(by=self.agent, request_ids=[made.pk], reason=self.chance.choice(_REFUSALS))
        elif fate == "withdrawn":
            decisions.withdraw(by=self.provider, request_ids=[made.pk])

    def catch_up_on_news(self) -> None:
        notifications.dispatch()
        for user in self.users.values():
            notifications.mark_read(by=user)

    def last_day(self, day: date) -> None:
        """Leaves one of each thing that a visitor might look for."""
        self.at(day, 8)
        deadlines.authorize_lapsed()
        directory.add(by=self.operator, record=Participant(**cast.APPLICANT._asdict()))
        self.at(day, 10)
        refused, overtaken, *_pending = (self._request(self.provider, self.retail, day) for _ in range(4))
        self.at(day, 11)
        decisions.refuse(by=self.agent, request_ids=[refused.pk], reason=_REFUSALS[0])
        request_registration(
            by=self.agent, portfolio_id=self.retail.pk, terms=overtaken.data, channel=Request.Channel.API
        )
        decisions.authorize(by=self.agent, request_ids=[overtaken.pk])
        self.at(day, 15)
        deposits = [book.deposit(self.chance, cast.BANK.document, day) for _ in range(9)]
        deposits[2]["holder_document"] = "000.000.123-00"
        deposits[6]["maturity_date"] = day - timedelta(30)
        self._upload(f"aplicacoes-{day}.csv", deposits)

    def today(self, day: date) -> None:
        deadlines.authorize_lapsed()
        self._request(self.provider, self.retail, day)

    def _request(self, by: User, portfolio: Portfolio, day: date, *, selic: bool = False) -> Request:
        terms = book.deposit(self.chance, portfolio.agent.document, day, selic=selic)
        channel = self.chance.choice([Request.Channel.FORM, Request.Channel.API])
        return request_registration(by=by, portfolio_id=portfolio.pk, terms=terms, channel=channel)

    def _upload(self, name: str, deposits: list[Deposit]) -> Import:
        content = ContentFile(book.as_csv(deposits), name)
        file = imports.upload(by=self.provider, portfolio_id=self.retail.pk, file=content, preview=False, partial=True)
        import_jobs.advance(file.pk)
        return file
