import re

from playwright.sync_api import expect

from tests.access.conftest import PASSWORD, code, key_in
from tests.running import eventually


def test_an_invited_user_chooses_a_password_and_then_signs_in_with_a_code(sign_in, demo):
    manager, page = sign_in("other_agent"), sign_in(None)
    manager.goto("/account/users/new/")
    for name, value in {"name": "Pessoa Fictícia", "email": "nova@exemplo.invalid", "username": "nova"}.items():
        manager.fill(f"[name={name}]", value)
    manager.check("[value=read_only]")
    manager.get_by_role("button", name="Enviar o convite").click()

    def link():
        return re.search(r"/password/\S+", "".join(each.read_text() for each in demo.home.glob("mail/*")))

    def send(**fields):
        for name, value in fields.items():
            page.fill(f"#id_{name}", value)
        page.locator("main button.primary").click()

    page.goto(eventually(link)[0])
    send(new_password1=PASSWORD, new_password2=PASSWORD)
    send(username="nova", password=PASSWORD)
    page.goto("/account/two-factor/set-up/")
    send(code=code(key_in(page.content())))
    recovery = page.inner_text(".secret").split()[0]
    page.context.clear_cookies()
    page.goto("/account/")
    send(username="nova", password=PASSWORD)
    send(code=recovery)
    expect(page.locator("main")).to_contain_text("Códigos de recuperação restantes: 9")


def test_a_failed_htmx_call_is_shown(sign_in):
    page = sign_in("agent")
    page.goto("/assets/")
    search, failure = page.locator("main input[type=search]"), page.get_by_role("alertdialog")
    ours = '<h2 id="failure-title">Falhou</h2>'
    for typed, answer, shown in (
        ("a", lambda call: call.abort(), "O servidor não respondeu"),
        ("b", lambda call: call.fulfill(status=502, body="A proxy's page"), "O servidor não respondeu"),
        ("c", lambda call: call.fulfill(status=500, body=ours), "Falhou"),
    ):
        page.route(re.compile(r"/assets/\?"), answer, times=1)
        search.fill(typed)
        expect(failure).to_contain_text(shown)
        page.keyboard.press("Escape")
        expect(search).to_have_value(typed)

    page.context.clear_cookies()
    search.fill("d")
    expect(page.locator("main")).to_contain_text("A sua sessão havia terminado")
    page.click("[data-role=agent]")
    expect(page.locator("h1")).to_have_text("Ativos")
