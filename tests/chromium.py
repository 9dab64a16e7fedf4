"""The system's Chromium."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


@contextmanager
def launched():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("Chromium is not installed, so the browser tests did not run.")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET.split(), "--disable-sync"])


def watch(page, site, faults):
    """Notes a script's error, a call to another site, and whatever the content security policy blocks."""
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    page.on("request", lambda call: call.url.startswith((site, "data:", f"blob:{site}")) or faults.append(call.url))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(f"{page.url}: {line}"))
    return page
