import re

from playwright.sync_api import expect


def upload(page, path):
    page.get_by_role("link", name="Enviar um arquivo").click()
    page.get_by_label("Arquivo").set_input_files(path)
    page.get_by_role("button", name="Conferir o arquivo").click()


def test_a_book_is_uploaded_authorized_and_valued_on_the_real_di(shared, sign_in):
    provider = sign_in("provider")
    upload(provider, shared / "books/carteira.csv")
    expect(provider.locator("#rejected")).to_have_text("0")
    provider.get_by_role("button", name="Enviar 40 solicitações").click()
    expect(provider.locator("h1")).to_contain_text("Enviado")

    agent = sign_in("agent")
    agent.locator("#files tr", has_text="carteira.csv").get_by_role("link", name="Autorizar o arquivo").click()
    expect(agent.get_by_role("dialog")).to_contain_text("R$ 3.219.151.502,20")
    agent.get_by_role("dialog").get_by_role("button", name="Autorizar").click()
    expect(agent.locator(".notice.success")).to_have_text("Autorizadas e registradas: 40.")

    agent.get_by_role("link", name="Ativos", exact=True).click()
    agent.get_by_label("Buscar").fill("S1N0000000")
    expect(agent).to_have_url(re.compile(r"/assets/\?q=S1N0000000$"))
    expect(agent.locator("td.worth")).to_contain_text("R$")
    agent.get_by_role("link", name="S1N0000000").click()
    agent.get_by_label("Valor em", exact=True).fill("30092026")
    agent.keyboard.press("Enter")
    # From books/carteira.expected.csv.
    expect(agent.locator("#value")).to_have_text("R$ 13.663,23")
    expect(agent.locator("#working")).to_contain_text("13.663,23534991")
    expect(agent.locator("#methodologies tbody tr")).to_have_count(3)
    agent.get_by_text("Dia a dia").click()
    expect(agent.locator("#working details tbody tr").last).to_contain_text("29/09/2026")


def test_the_sample_book_is_sent_and_a_selection_of_it_refused(sign_in, tmp_path):
    provider = sign_in("provider")
    provider.goto("/imports/new/")
    with provider.expect_download() as download:
        provider.locator("[href$='sample.xlsx']").click()
    download.value.save_as(tmp_path / "sample.xlsx")
    provider.goto("/")
    upload(provider, tmp_path / "sample.xlsx")
    provider.get_by_role("button", name="Enviar 25 solicitações").click()
    expect(provider.locator("h1")).to_contain_text("Enviado")

    agent = sign_in("agent")
    agent.locator("#files tr", has_text="sample.xlsx").get_by_role("link", name="25").click()
    agent.get_by_label("Selecionar tudo nesta página").check()
    agent.locator("[name=request]").first.uncheck()
    agent.get_by_role("button", name="Recusar a seleção").click()
    dialog = agent.get_by_role("dialog")
    dialog.get_by_role("button", name="Recusar").click()
    expect(dialog).to_contain_text("Este campo é obrigatório.")
    dialog.get_by_label("Motivo").fill("Arquivo de teste.")
    dialog.get_by_role("button", name="Recusar").click()
    expect(agent.locator(".notice.success")).to_have_text("Recusadas: 24.")

    provider.goto("/")
    expect(provider.locator("details.card")).to_contain_text("Arquivo de teste.")


def test_a_lost_connection_is_never_silent(sign_in):
    agent = sign_in("agent")
    agent.goto("/assets/")
    agent.wait_for_load_state("networkidle")
    agent.context.set_offline(True)
    agent.get_by_label("Buscar").fill("CDB")
    expect(agent.get_by_role("alertdialog")).to_contain_text("O servidor não respondeu.")


def test_the_api_reference_opens_with_nothing_from_another_host(sign_in):
    page = sign_in(None)
    page.goto("/api/docs/")
    page.locator("[data-tag=requests]").click()
    expect(page.get_by_text("/api/v1/requests/{id}/authorize/")).to_be_visible()
