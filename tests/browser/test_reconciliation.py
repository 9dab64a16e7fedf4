from playwright.sync_api import expect


def saved(page, name, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def compare(page, month_url, file):
    page.goto(month_url)
    page.get_by_role("link", name="Comparar com seus controles").click()
    page.get_by_label("Posição dos seus controles").set_input_files(file)
    page.get_by_role("button", name="Comparar com seus controles").click()


def test_from_the_position_to_uploading_resolving_and_declaring(sign_in, tmp_path):
    agent = sign_in("agent")
    agent.get_by_role("link", name="Conciliação").click()
    agent.locator("tbody tr", has_text="Captação Varejo").get_by_role("link").nth(-2).click()
    month_url = agent.url
    books = saved(agent, "Baixe um arquivo de exemplo", tmp_path)
    agent.get_by_role("link", name="Pedir a posição").click()
    agent.get_by_role("button", name="Pedir a posição").click()
    compare(agent, month_url, saved(agent, "Planilha: ativos", tmp_path))
    expect(agent.locator("#differences")).to_have_text("0")

    compare(agent, month_url, books)
    agent.get_by_label("Contrato").select_option(label="Identificador")
    agent.get_by_role("button", name="Comparar").click()
    for kind in ("Só no registro", "Só nos controles", "Repetido nos controles", "Condições", "Originador", "Ônus"):
        expect(agent.locator("#bridge")).to_contain_text(kind)
    total = int(agent.locator("#open").inner_text())
    agent.get_by_role("link", name="Corrigir as condições").click()
    agent.get_by_label("Observação").fill("Conforme a conciliação.")
    expect(agent.locator("#preview")).to_contain_text("Vencimento")
    agent.get_by_role("button", name="Corrigir as condições").click()
    expect(agent.locator("#open")).to_have_text(str(total - 1))
    agent.get_by_role("link", name="Justificar todas").click()
    agent.get_by_label("Observação").fill("Já acertado nos controles.")
    agent.get_by_role("button", name="Justificar").click()
    expect(agent.locator("#open")).to_have_text("0")
    agent.get_by_role("link", name="Informar o resultado").click()
    agent.get_by_label("Resultado").select_option(label="Conciliado")
    agent.get_by_label("Observação").fill("Os valores sem taxa foram conferidos à parte.")
    agent.get_by_role("button", name="Informar o resultado").click()
    expect(agent.locator("#result")).to_contain_text("Conciliado")
