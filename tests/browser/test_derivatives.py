import re

from playwright.sync_api import expect

from tests.world import PERSON


def answer(page, name, choice):
    """A deciding answer draws the form again, with the questions that follow from it."""
    page.locator("#terms").evaluate("terms => terms.dataset.stale = ''")
    page.select_option(f"[name='{name}']", choice)
    expect(page.locator("#terms:not([data-stale], .htmx-added, .htmx-settling)")).to_be_visible()


def test_a_swap_is_registered_authorized_and_read(sign_in):
    provider = sign_in("provider")
    provider.goto("/requests/new/")
    for name, choice in [("kind", "SWAP"), ("legs.0.index", "PRE"), ("legs.1.index", "PRE"), ("cash_flow", "CONSTANT")]:
        answer(provider, name, choice)
    for name, text in {
        "identifier": "SWAP-NAVEGADOR",
        "holder_document": PERSON,
        "issue_date": "05012026",
        "maturity_date": "05012046",
        "notional": "1.000.000,00",
        "legs.0.rate": "12",
        "legs.1.rate": "10",
        "every": "6",
    }.items():
        provider.fill(f"[name='{name}']", text)
    expect(provider.locator("#schedule")).to_contain_text("05/07/2026")
    provider.locator("#registration button.primary").click()
    expect(provider).to_have_url(re.compile(r"/requests/[0-9a-f-]{36}/$"))

    agent = sign_in("agent")
    agent.goto(provider.url)
    agent.get_by_role("link", name="Autorizar").click()
    agent.get_by_role("dialog").get_by_role("button", name="Autorizar").click()
    expect(agent.locator(".notice.success")).to_be_visible()
    agent.goto("/assets/?q=SWAP-NAVEGADOR")
    agent.get_by_role("link", name="SWAP-NAVEGADOR").click()
    agent.get_by_label("Valor em", exact=True).fill("05022026")
    agent.keyboard.press("Enter")
    # Model-computed: a million times round9(1.12^(23/252)), less a million times round9(1.10^(23/252)).
    expect(agent.locator("#value")).to_have_text("R$ 1.660,28")
    expect(agent.locator("#valuation")).to_contain_text("Não são valores de mercado")
    expect(agent.locator(".chart polyline")).to_have_count(2)

    # The same over 124 business days, to a Sunday.
    first = agent.locator("#payments tr", has_text="05/07/2026")
    expect(first).to_contain_text("pago em 06/07/2026")
    expect(first).to_contain_text("R$ 9.333,29")
    first.get_by_role("button").click()
    expect(agent.locator("#working tr").last).to_contain_text("9.333,29")
    with agent.expect_download() as download:
        agent.get_by_role("button", name="Exportar PDF").click()
    assert download.value.suggested_filename == "memoria-de-calculo-2026-07-05.pdf"
