import gc
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
import time_machine
from django.db import connection
from django.test.utils import setup_databases, teardown_databases
from django.utils import translation
from hypothesis import settings as hypothesis

from tests import database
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


def pytest_collection_finish():
    # What is loaded by now lives to the end, and need not be walked for cycles again and again.
    gc.freeze()
    gc.set_threshold(50_000)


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
def django_db_setup(django_test_environment, django_db_blocker, pytestconfig, tmp_path_factory, worker_id):
    """A throwaway embedded PostgreSQL, unless TEST_DATABASE_URL names another server."""
    with ExitStack() as stack:
        with django_db_blocker.unblock():
            if url := os.environ.get("TEST_DATABASE_URL"):
                database.use(url, f"{database.NAME}_{worker_id}")
                made = setup_databases(verbosity=0, interactive=False, serialized_aliases=())
            else:
                make_folder = pytestconfig.cache.mkdir if hasattr(pytestconfig, "cache") else tmp_path_factory.mktemp
                database.use(stack.enter_context(database.migrated_server(make_folder("database"))))
                connection.settings_dict["NAME"], made = database.NAME, []
            # Tests that commit are cleaned up by TRUNCATE. The test of this trigger switches it on again.
            connection.cursor().execute("ALTER TABLE journal_entry DISABLE TRIGGER never_emptied")
        yield
        with django_db_blocker.unblock():
            teardown_databases(made, verbosity=0)
            connection.close()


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
