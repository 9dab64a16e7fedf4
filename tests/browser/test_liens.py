import pytest
from playwright.sync_api import expect

from lastro.demo.cast import OTHER_BANK


def test_from_pledge_to_authorization_certificate_public_check_and_release(sign_in, tmp_path):
    provider = sign_in("provider")
    provider.goto("/assets/?liens=free&sort=-maturity")
    provider.locator("td.name a").first.click()
    asset_url, whole = provider.url, provider.locator("#free").inner_text()
    provider.get_by_role("link", name="Constituir ônus").click()
    provider.get_by_label("Valor onerado").fill("750,25")
    provider.get_by_label("CPF ou CNPJ do credor").fill(OTHER_BANK.document)
    provider.get_by_label("Contrato").fill("NAV-1")
    expect(provider.locator("#preview")).to_contain_text("Penhor de R$ 750,25 em favor de ZZ.FIC.T01")
    provider.get_by_role("button", name="Enviar ao agente").click()
    expect(provider.locator("h1")).to_contain_text("Pendente")

    agent = sign_in("agent")
    agent.get_by_label("Buscar").fill("NAV-1")
    expect(agent.locator("#results tbody tr")).to_have_count(1)
    agent.locator("#results").get_by_role("link", name="Autorizar").click()
    agent.get_by_role("dialog").get_by_role("button", name="Autorizar").click()
    expect(agent.locator(".notice.success")).to_be_visible()
    agent.goto(asset_url)
    expect(agent.locator("#encumbered")).to_have_text("R$ 750,25")

    creditor = sign_in("other_agent")
    creditor.get_by_role("link", name="Ônus", exact=True).click()
    creditor.get_by_role("link", name="NAV-1").click()
    creditor.get_by_role("link", name="Emitir certidão").click()
    creditor.get_by_role("button", name="Emitir certidão").click()
    with creditor.expect_download() as download:
        creditor.get_by_role("link", name="Salvar o PDF").click()
    download.value.save_as(original := tmp_path / "original.pdf")
    (forged := tmp_path / "forged.pdf").write_bytes(original.read_bytes() + b" ")

    public = sign_in(None)
    public.goto(creditor.locator("#public").inner_text())
    expect(public.locator("main")).to_contain_text("espécime")
    for file, verdict in ((original, "é o original, byte a byte"), (forged, "não é o original")):
        public.get_by_label("O PDF que você recebeu").set_input_files(file)
        public.get_by_role("button", name="Comparar com o original").click()
        expect(public.locator("#verdict")).to_contain_text(verdict)

    agent.locator("#liens").get_by_role("link", name="NAV-1").click()
    agent.get_by_role("link", name="Dar baixa").click()
    agent.get_by_label("Motivo").fill("Dívida quitada.")
    agent.get_by_role("button", name="Dar baixa").click()
    expect(agent.locator("h1")).to_contain_text("Baixado")
    agent.goto(asset_url)
    expect(agent.locator("#free")).to_have_text(whole)
    public.goto(public.url)
    expect(public.locator("main")).to_contain_text("O registro do ativo mudou")

    # The workers tell the creditor within seconds, and not at their next minute.
    for _ in range(20):
        creditor.goto("/notifications/")
        if "Ônus baixado" in creditor.locator("tbody tr").first.inner_text():
            return
        creditor.wait_for_timeout(500)
    pytest.fail("The creditor was not told of the release.")


def test_the_desk_serves_an_emailed_request(sign_in):
    desk = sign_in("desk")
    desk.get_by_role("link", name="Registrar um pedido").click()
    for label, text in (
        ("Requerente", "Escritório de Teste"),
        ("E-mail", "a@teste.invalid"),
        ("O que se pede", "Ônus."),
    ):
        desk.get_by_label(label).fill(text)
    desk.get_by_role("button", name="Registrar um pedido").click()
    expect(desk.locator("main")).to_contain_text("Restam 5 dias úteis")
    desk.get_by_label("Identificador, CPF ou CNPJ").fill("ZZ.DEV.ED1")
    desk.get_by_role("button", name="É este").first.click()
    desk.get_by_role("link", name="Registrar a taxa").click()
    desk.get_by_label("Taxa de emissão").fill("50,00")
    desk.get_by_role("button", name="Registrar a taxa").click()
    desk.get_by_role("link", name="Emitir a certidão").click()
    desk.get_by_role("button", name="Emitir a certidão").click()
    expect(desk.locator(".notice.success")).to_have_text("A certidão foi emitida.")
