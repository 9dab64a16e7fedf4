"""Renews the manual's pictures, from a demo of its own: `python -m tests.browser.screenshots`.

The demo gets no `--rates`, so that no picture shows a publisher's series.
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from tests.chromium import launched
from tests.running import ROOT, running

DOCS = ROOT / "docs"
GUIDES = {"en": DOCS / "guides", "pt-BR": DOCS / "guides/pt"}


def first_page(page):
    page.goto("/")


def registration(page):
    page.goto("/requests/new/")
    page.select_option("[name=index]", "DI")
    expect(page.locator("[name=percentage]")).to_be_visible()
    page.select_option("[name=holder_nature]", "PF")
    for name, text in {
        "identifier": "CDB-EXEMPLO",
        "issue_date": "2026-01-05",
        "maturity_date": "2029-01-05",
        "face_value": "250000",
        "percentage": "110",
        "holder_document": "000.000.127-93",
    }.items():
        page.fill(f"[name={name}]", text)
    expect(page.locator("#schedule")).to_be_visible()


def differences(page):
    page.goto("/reconciliation/")
    page.locator("tbody tr", has_text="Captação Varejo").get_by_role("link").nth(-2).click()
    page.get_by_role("link", name="saldos-").first.click()
    expect(page.locator("#bridge")).to_be_visible()


def encumbered_asset(page):
    page.goto("/liens/?q=LOC-117")
    page.get_by_role("link", name="LOC-117").click()
    page.locator("main a[href^='/assets/']").first.click()
    expect(page.locator("#value")).to_be_visible()


def application(page):
    page.goto("/")
    page.get_by_role("link", name="Auditoria de Faz de Conta").click()


#: The file's name, who is signed in, the way to the screen, and the picture's height.
IN_GUIDES = [
    ("registration", "provider", registration, 720),
    ("differences", "provider", differences, 820),
    ("inbox", "agent", first_page, 820),
    ("queue", "desk", first_page, 520),
    ("application", "desk", application, 620),
    ("overview", "operator", first_page, 720),
]
IN_REFERENCE = [("asset", "agent", encumbered_asset, 980), ("reconciliation", "agent", differences, 900)]


def take(browser, site, locale, folder, pictures):
    folder.mkdir(parents=True, exist_ok=True)
    for name, role, reach, height in pictures:
        with browser.new_context(base_url=site, locale=locale, viewport={"width": 1280, "height": height}) as context:
            page = context.new_page()
            page.goto("/")
            page.click(f"[data-role={role}]")
            reach(page)
            page.wait_for_load_state("networkidle")
            page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
            page.mouse.move(0, 0)
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        # A screen has few colours, so a palette keeps the file small.
        picture.quantize(128, Image.Quantize.FASTOCTREE).save(path := folder / f"{name}.png", optimize=True)
        print(path.relative_to(ROOT))


def main():
    with tempfile.TemporaryDirectory() as home, launched() as browser, running("demo", Path(home)) as demo:
        take(browser, demo.url, "en", DOCS, IN_REFERENCE)
        for locale, folder in GUIDES.items():
            take(browser, demo.url, locale, folder, IN_GUIDES)


if __name__ == "__main__":
    main()
