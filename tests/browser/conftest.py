"""Real Chromium against a real `lastro demo`, whose circular keeps it open on any day and at any hour."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import SHARED
from tests.running import running

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@pytest.fixture(scope="package")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("Chromium is not installed, so the browser tests did not run.")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET.split(), "--disable-sync"])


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
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda call: call.url.startswith((demo.url, "data:")) or faults.append(call.url))
        page.goto("/")
        if role:
            page.click(f"[data-role={role}]")
        return page

    yield sign_in
    for context in contexts:
        context.close()
    assert faults == []
