import os
from contextlib import ExitStack
from pathlib import Path

import dj_database_url
import pytest
import time_machine
from django.conf import settings
from django.db import connection
from django.utils import translation
from hypothesis import settings as hypothesis

from lastro.runtime.home import Home
from lastro.runtime.postgres import embedded_postgres
from tests.world import REDEEMABLE, World, sao_paulo

SHARED = Path(__file__).parents[2] / "shared"

hypothesis.register_profile("repeatable", derandomize=True, deadline=None, database=None)
hypothesis.load_profile("repeatable")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail a test that would be skipped.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # One process runs all the browser tests, so that they share one demo.
    for item in items:
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("The published figures and real rates are not in ../shared.")
    return SHARED


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory, worker_id):
    """A throwaway embedded PostgreSQL, unless TEST_DATABASE_URL names another server."""
    with ExitStack() as stack:
        url = os.environ.get("TEST_DATABASE_URL")
        url = url or stack.enter_context(embedded_postgres(Home(tmp_path_factory.mktemp("database"))))
        settings.DATABASES["default"].update(dj_database_url.parse(url))
        settings.DATABASES["default"]["TEST"]["NAME"] = f"test_lastro_{worker_id}"
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    # Tests that commit are cleaned up by TRUNCATE. The test of this trigger switches it on again.
    with django_db_blocker.unblock(), connection.cursor() as cursor:
        cursor.execute("ALTER TABLE journal_entry DISABLE TRIGGER never_emptied")


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


@pytest.fixture
def clock():
    """Monday 2 March 2026, at ten. Call it to go to another São Paulo time."""
    with time_machine.travel(sao_paulo("2026-03-02 10:00").timestamp()) as traveller:
        yield lambda text, tick=True: traveller.move_to(sao_paulo(text).timestamp(), tick=tick)


@pytest.fixture
def world(db, clock):
    return World()


@pytest.fixture
def asset(world):
    """A thousand reais, which can be redeemed early."""
    return world.asset(**REDEEMABLE)


@pytest.fixture
def desk_user(world):
    return world.hire(world.operator.participant, "desk", "desk")


@pytest.fixture
def committed(transactional_db, clock):
    """A world that other threads can see."""
    return World()
