"""A small registry for tests, and shorthands for what its users do."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from lastro.demo.cast import made_up_cnpj
from phrases import Problem
from phrases.formats import SAO_PAULO
from pricing import Series
from pricing.calendars import national
from registry.imports import jobs
from registry.imports import services as imports
from registry.liens.models import Lien
from registry.market.services import load_series
from registry.participants.models import Function, Participant, Role, User
from registry.participants.services import credentials, directory, portfolios
from registry.requests.models import Request
from registry.requests.services import decisions
from registry.requests.services.changes import request_change
from registry.requests.services.submission import request_registration

BANK, RIVAL, PROVIDER, COMPANY = map(made_up_cnpj, ("BANK01", "RIVAL1", "PROV01", "COMP01"))
PERSON, OTHER_PERSON = "00000011800", "00000020460"


def sao_paulo(text):
    return datetime.fromisoformat(text).replace(tzinfo=SAO_PAULO)


def terms(**changes):
    return {
        "kind": "CDB",
        "identifier": "A-1",
        "holder_document": PERSON,
        "holder_nature": "PF",
        "issuer_document": BANK,
        "issue_date": "2026-01-05",
        "face_value": "1000.00",
        "maturity_date": "2027-01-05",
        "index": "DI",
        "percentage": "110",
        "rate": "",
        "day_count": "252E",
        "early_redemption": "N",
        "payment": "FINAL",
    } | changes


REDEEMABLE = {"early_redemption": "S", "early_redemption_from": "2026-01-06", "early_redemption_yield": "Garantida"}


def standing(asset):
    """The liens in force, by rank: each one's contract or case, amount and cover."""
    return [(each.title, each.amount, each.covered) for each in Lien.objects.filter(asset=asset).active().in_order()]


def book(*rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=";")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def flat_series(rate, first, end, name="DI", **options):
    days = national().days(date.fromisoformat(first), date.fromisoformat(end))
    return Series(name, dict.fromkeys(days, Decimal(rate)), **options)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


@contextmanager
def refused(code, *fields):
    """Expects a service to say no, with this code and about exactly these fields."""
    with pytest.raises(Problem) as caught:
        yield caught
    assert caught.value.code == code, str(caught.value)
    if fields:
        assert set(caught.value.errors) == set(fields), str(caught.value)


def race(*calls):
    """Runs each call on a connection of its own, all at once. Returns each one's result or error."""
    start = threading.Barrier(len(calls))

    def run(call):
        try:
            connection.ensure_connection()
            start.wait(30)
            return call()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def meet_after(monkeypatch, *functions):
    """Holds two racers after their first call of one of these, until both are there or a lock plainly keeps one out."""
    barrier, seen = threading.Barrier(2), threading.local()

    def holding(original):
        def held(*args, **kwargs):
            result = original(*args, **kwargs)
            if not hasattr(seen, "once"):
                seen.once = True
                with suppress(threading.BrokenBarrierError):
                    barrier.wait(2)
            return result

        return held

    for owner, name in functions:
        monkeypatch.setattr(owner, name, holding(getattr(owner, name)))


def browser_of(user, **options):
    client = Client(**options)
    client.force_login(user)
    return client


def api_of(user):
    client = APIClient()
    client.default_format = "json"
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {credentials.issue_token(by=user, name='test')}")
    return client


class World:
    """An agent with one portfolio, the provider that serves it, a rival agent, and the operator."""

    def __init__(self):
        self.operator = User.objects.create_superuser("operator")
        named = {"name": "Made-up Registry", "document": made_up_cnpj("REGIST")}
        self.operator.participant = directory.amend(by=self.operator, record=self.operator.participant, values=named)
        self.agent = self.enrol("agent", BANK, Role.AGENT)
        self.provider = self.enrol("provider", PROVIDER, Role.PROVIDER)
        self.rival = self.enrol("rival", RIVAL, Role.AGENT)
        self.portfolio = self.open(self.agent, "Retail")
        self.mandate = self.grant(self.provider, *Function.values)

    def enrol(self, username, document, role):
        participant = Participant(
            name=f"{username.title()} S.A.", document=document, kind=role.value, status="admitted", is_connected=True
        )
        return self.hire(directory.add(by=self.operator, record=participant), username, role)

    def hire(self, participant, username, role):
        user = User(username=username, name=username.title(), participant=participant, role=role)
        return directory.add(by=self.operator, record=user)

    def open(self, agent, name, methodology="b3"):
        return portfolios.open_portfolio(by=agent, agent=agent.participant, name=name, methodology=methodology)

    def grant(self, provider, *functions):
        return portfolios.grant_mandate(
            by=self.agent,
            portfolio_id=self.portfolio.pk,
            provider_document=provider.participant.document,
            functions=functions,
        )

    def measure(self, user, measure):
        """Returns the user as its next call would load it."""
        directory.take_measure(by=self.operator, participant_id=user.participant_id, measure=measure, reason="Test.")
        return fresh(user)

    def request(self, by=None, portfolio=None, **changes):
        return self.submit(terms(**changes), by or self.provider, portfolio)

    def submit(self, data, by, portfolio=None):
        where = (portfolio or self.portfolio).pk
        return request_registration(by=by, portfolio_id=where, terms=data, channel=Request.Channel.API)

    def asset(self, **changes):
        return self.request(self.agent, **changes).asset

    def ask(self, what, subject, by=None, file=None, /, **data):
        """As the agent, unless another is named."""
        return request_change(
            by=by or self.agent, kind=what, subject_id=subject.pk, data=data, channel=Request.Channel.API, file=file
        )

    def pledge(self, asset, by=None, **data):
        """The request. The rival is the creditor."""
        return self.ask("lien", asset, by, **{"kind": "pledge", "creditor_document": RIVAL, "contract": "K-1", **data})

    def order(self, asset, by=None, file=None, **data):
        """The lien, recorded by the operator unless another is named."""
        return self.ask(
            "lien", asset, by or self.operator, file, **{"kind": "court_order", "case_number": "C-1", **data}
        ).lien

    def release(self, lien, by=None, **data):
        return self.ask("release", lien, by, **{"reason": "Repaid.", **data})

    def enforce(self, lien, by=None, **data):
        return self.ask("enforcement", lien, by, reason="Default.", **data)

    def amend(self, lien, by=None, **data):
        return self.ask("amendment", lien, by, reason="Agreed.", **data)

    def update(self, asset, reason, by=None, **data):
        return self.ask("update", asset, by, reason=reason, **data)

    def authorize(self, request, by=None):
        return decisions.authorize(by=by or self.agent, request_ids=[request.pk])[0]

    def upload(self, content, by=None, name="book.csv", **options):
        """Returns the file once its job has run."""
        file = imports.upload(
            by=by or self.provider, portfolio_id=self.portfolio.pk, file=ContentFile(content, name), **options
        )
        jobs.advance(file.pk)
        return fresh(file)

    def load_rates(self, rate="15.00", end="2026-02-27", **options):
        return load_series(by=self.operator, series=flat_series(rate, "2025-12-01", end, **options), source="test")
