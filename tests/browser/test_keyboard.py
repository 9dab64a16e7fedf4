"""Each role's main path with no mouse, and the terms form while it is drawn again."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.running import eventually
from tests.world import PERSON


def tab_to(target):
    expect(target).to_be_visible()
    target.page.wait_for_load_state()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        target.page.keyboard.press("Tab")
    raise AssertionError(f"The Tab key never reaches {target}")


def press(target):
    tab_to(target)
    target.page.keyboard.press("Enter")


def type_in(page, name, text):
    tab_to(page.locator(f"main [name='{name}']"))
    page.keyboard.type(text)


@contextmanager
def slow_redraw(page):
    """The server's answer arrives only at the end of the block."""
    held = []
    page.locator("#terms").evaluate("terms => terms.dataset.stale = ''")
    page.route(page.url, lambda call: held.append(call), times=1)
    yield
    eventually(lambda: page.wait_for_timeout(20) or held, seconds=10)
    held[0].continue_()
    expect(page.locator("#terms:not([data-stale])")).to_be_visible()


def test_a_deposit_is_registered_and_authorized(sign_in):
    provider = sign_in("provider")
    press(provider.get_by_role("link", name="Registrar um ativo"))
    for name, text in {
        "issue_date": "05012026",
        "maturity_date": "05012046",
        "face_value": "1.000,00",
        "identifier": "CDB-TECLADO",
    }.items():
        type_in(provider, name, text)
    with slow_redraw(provider):
        type_in(provider, "index", "D")
        type_in(provider, "holder_document", PERSON[:5])
    provider.keyboard.type(PERSON[5:])
    expect(provider.locator("[name=holder_document]")).to_have_value(PERSON)
    type_in(provider, "holder_nature", "P")
    for initial in "PN":
        with slow_redraw(provider):
            type_in(provider, "early_redemption", initial)
        expect(provider.locator("[name=early_redemption]")).to_be_focused()
    type_in(provider, "percentage", "110\n")
    expect(provider).to_have_url(re.compile(r"/requests/[0-9a-f-]{36}/$"))

    agent = sign_in("agent")
    agent.wait_for_load_state()
    agent.keyboard.type("/CDB-TECLADO")
    expect(agent.locator("#results tbody tr")).to_have_count(1)
    press(agent.locator("#results").get_by_role("link", name="Autorizar", exact=True))
    press(agent.get_by_role("dialog").get_by_role("button", name="Autorizar"))
    expect(agent.locator(".notice.success")).to_be_visible()


def test_a_table_keeps_the_focus_and_each_rows_text(sign_in):
    page = sign_in("provider")
    page.goto("/calculator/")
    press(page.locator("#further-terms"))
    add = page.locator("#add-steps")
    for row in range(2):
        with slow_redraw(page):
            press(add)
        expect(page.locator(f"[name='steps.{row}.start']")).to_be_focused()
        page.keyboard.type(f"0{row + 1}062026")
    with slow_redraw(page):
        press(page.locator("#remove-steps-0"))
        type_in(page, "steps.1.rate", "12")
    expect(page.locator("[name='steps.0.start']")).to_have_value("02/06/2026")
    expect(page.locator("[name='steps.0.rate']")).to_have_value("12")
    expect(page.locator("[name='steps.0.rate']")).to_be_focused()
    with slow_redraw(page):
        press(page.locator("#remove-steps-0"))
    expect(add).to_be_focused()


def test_the_desk_serves_an_application(sign_in):
    desk = sign_in("desk")
    press(desk.get_by_role("link", name="Registrar um pedido"))
    for name, text in {"applicant": "Teclado Ltda.", "email": "teclado@exemplo.invalid", "subject": "Ônus."}.items():
        type_in(desk, name, text)
    press(desk.locator("main button.primary"))
    type_in(desk, "q", "CCB-PRICE")
    press(desk.get_by_role("button", name="É este"))
    expect(desk.locator(".notice.warning")).not_to_contain_text("Identifique o ativo.")
    press(desk.get_by_role("link", name="Registrar a taxa"))
    type_in(desk, "fee", "50,00\n")
    press(desk.get_by_role("link", name="Emitir a certidão"))
    press(desk.get_by_role("button", name="Emitir a certidão"))
    expect(desk.get_by_role("link", name="Salvar o PDF")).to_be_visible()
