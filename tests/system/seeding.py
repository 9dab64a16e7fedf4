"""Fills a real registry for the tests that start one. These run in its own process, through `call_in`."""

from datetime import time, timedelta

import time_machine
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from reconciliation import months
from registry.hours.models import Circular
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import Portfolio, User
from registry.participants.services import credentials
from registry.requests.models import Action, Request
from registry.requests.services import deadlines
from registry.requests.services.submission import request_registration
from tests.world import World, book, terms

#: Assets that the portfolio held last month.
HELD = 200


def lasting(identifier):
    """Terms that are good on whatever day the tests run."""
    return terms(identifier=identifier, maturity_date="2076-01-06", index="PRE", percentage="100", rate="12.5")


def book_of(prefix, rows):
    return book(*(lasting(f"{prefix}-{number}") for number in range(rows)))


def plant():
    """A registry that never closes. Returns its tokens, its portfolio, and the last month that has ended."""
    call_command("migrate", verbosity=0, skip_checks=True)
    with time_machine.travel(timezone.now() - timedelta(days=70)):
        world = World()
        always = {"kind": Circular.Kind.EVERY_DAY, "opens": time.min, "closes": time.min}
        deadlines.issue_circular(by=world.operator, subject="Always open", first_day=timezone.localdate(), **always)
        assert world.upload(book_of("HELD", HELD), by=world.agent, preview=False).accepted == HELD
    return {
        **{name: credentials.issue_token(by=getattr(world, name), name="test") for name in ("agent", "provider")},
        "portfolio": str(world.portfolio.pk),
        "month": f"{months.shift(months.current(), -1):%Y-%m}",
    }


@transaction.atomic
def make_due(count, every_seconds):
    """Requests whose deadlines are not days but seconds away, and that many seconds apart."""
    by, portfolio = User.objects.get(username="provider"), Portfolio.objects.get()
    requests = [
        request_registration(
            by=by, portfolio_id=portfolio.pk, terms=lasting(f"DUE-{number}"), channel=Request.Channel.FORM
        )
        for number in range(count)
    ]
    for place, request in enumerate(requests, 1):
        deadline = timezone.now() + timedelta(seconds=place * every_seconds)
        journal.change(request, Event(Action.POSTPONED, None), deadline=deadline)
