import re
from base64 import b32decode

import pytest
from django.test import Client
from django.utils import timezone
from django_otp.oath import TOTP

from registry.journal.models import Entry
from registry.notifications import mail
from registry.participants.services import credentials, second_factor, team
from tests.world import fresh

PASSWORD = "a made-up password"
KEY = b"12345678901234567890"


def code(key=KEY):
    """What an authenticator app shows now."""
    app = TOTP(key)
    app.time = timezone.now().timestamp()
    return f"{app.token():06}"


def key_in(html):
    return b32decode(re.search(r'class="secret">([A-Z2-7 ]+)<', html)[1].replace(" ", ""))


def enrol(user):
    """Returns the recovery codes."""
    return second_factor.enrol(user=fresh(user), key=KEY.hex(), code=code())


def sign_in(username="agent", password=PASSWORD, address="127.0.0.1", **fields):
    """The browser, and the page on which it ends."""
    browser = Client(REMOTE_ADDR=address)
    return browser, browser.post("/login/", {"username": username, "password": password, **fields}, follow=True)


def is_in(browser):
    return browser.get("/account/password/").status_code == 200


def path_of(page):
    return page.request["PATH_INFO"]


def link_in(mailoutbox):
    mail.send_due()
    return re.search(r"/password/\S+", mailoutbox[-1].body)[0]


def actions_on(record):
    return list(Entry.objects.filter(subject_id=record.pk).order_by("revision").values_list("action", flat=True))


@pytest.fixture
def agent(world, clock):
    """With a password and an address. The clock stands still, so no code goes stale in mid-test."""
    clock("2026-03-02 10:00", tick=False)
    team.change(by=world.operator, user_id=world.agent.pk, email="agent@example.org")
    return credentials.set_password(by=world.agent, user=world.agent, password=PASSWORD)


@pytest.fixture
def required(settings):
    settings.REQUIRE_SECOND_FACTOR = True
