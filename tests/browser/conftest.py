"""Real Chromium against a real `lastro demo`, whose circular keeps it open on any day and at any hour."""

import pytest

from tests.chromium import launched, watch
from tests.conftest import SHARED
from tests.running import running


@pytest.fixture(scope="package")
def chromium():
    with launched() as browser:
        yield browser


@pytest.fixture(scope="package")
def demo(chromium, tmp_path_factory):
    rates = ["--rates", SHARED / "market"] if SHARED.is_dir() else []
    with running("demo", tmp_path_factory.mktemp("demo"), *rates) as server:
        yield server


@pytest.fixture
def sign_in(chromium, demo):
    contexts, faults = [], []

    def sign_in(role):
        contexts.append(chromium.new_context(base_url=demo.url, locale="pt-BR"))
        page = watch(contexts[-1].new_page(), demo.url, faults)
        page.goto("/")
        if role:
            page.click(f"[data-role={role}]")
        return page

    yield sign_in
    for context in contexts:
        context.close()
    assert faults == []
