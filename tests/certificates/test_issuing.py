import pytest
from django.db import IntegrityError, transaction

from certificates import desk, issuing, pdf
from certificates.models import Certificate
from registry.journal.verification import verify
from registry.participants.models import Role
from tests.certificates.conftest import text_of
from tests.world import COMPANY, fresh, refused


def obtain(by, asset):
    return issuing.obtain(by=by, asset_id=asset.pk)


def test_only_an_asset_that_has_had_a_lien_has_one(world, asset):
    world.pledge(asset, world.provider)
    with refused("never_encumbered"):
        obtain(world.agent, asset)
    world.release(world.pledge(asset).lien)
    assert "não recaía ônus vigente. Consta 1 ônus já extinto." in text_of(obtain(world.agent, asset))
    world.update(asset, "cancellation")
    with refused("asset_cancelled"):
        obtain(world.agent, asset)


def test_those_linked_to_the_lien_get_one_at_once_and_see_only_their_own(world, asset, lien, desk_user):
    linked = (world.agent, world.provider, world.rival)
    assert [obtain(each, asset).number for each in linked] == ["000001/2026", "000002/2026", "000003/2026"]
    assert [Certificate.objects.visible_to(each).count() for each in (*linked, desk_user)] == [1, 1, 1, 3]
    with refused("not_found"):
        obtain(world.enrol("stranger", COMPANY, Role.PROVIDER), asset)
    with refused("wrong_role"):
        obtain(desk_user, asset)
    world.release(lien)
    with refused("not_linked"):
        obtain(world.rival, asset)


def test_it_says_in_portuguese_what_the_record_says(world, asset, lien, clock):
    world.release(lien, amount="100", reason="Amortização")
    world.order(asset, authority="Vara Única")
    clock("2026-03-03 14:30:15", tick=False)
    certificate = obtain(world.rival, asset)
    text = text_of(certificate)
    assert "Amortização" not in text, "A reason is an internal note."
    for expected in (
        "Made-up Registry",
        "A pedido de Rival S.A., CNPJ ZZ.RIV.AL1",
        "em 03/03/2026 às 14:30:15, horário de São Paulo, sobre o ativo CDB A-1, abaixo descrito, "
        "recaíam 2 ônus vigentes.",
        "Originador (titular) CPF 000.000.118-00",
        "Ônus nº 1 · Penhor Vigente · 1º grau Credor Łukasz & <Søn>, CNPJ",
        "Ônus baixado em parte. Valor onerado: de R$ 600,00 para R$ 500,00.",
        "Ônus nº 2 · Ordem judicial Vigente · 2º grau Valor onerado R$ 1.000,00 "
        "Coberto, após os graus anteriores R$ 500,00",
        "Por ordem no processo C-1 · Vara Única.",
        "Página 2 de 2",
        "autoassinado",
        certificate.verification_url,
    ):
        assert expected in text
    assert "ESPÉCIME" not in text


def test_a_lien_that_has_lapsed_is_on_it_before_the_job_has_run(world, asset, clock):
    world.pledge(asset, world.provider)
    clock("2026-03-05 08:00")
    assert "recaía 1 ônus vigente" in text_of(obtain(world.agent, asset))


def test_a_demos_is_a_specimen(world, asset, lien, settings):
    settings.DEMO_ACCESS_FILE = "demo-access.json"
    assert "ESPÉCIME. Emitida por uma demonstração" in text_of(obtain(world.agent, asset))


def test_it_is_frozen_and_a_correction_is_a_new_one(world, lien, certificate):
    original = bytes(certificate.pdf.content)
    world.amend(lien, contract="K-2")
    with refused("invalid", "reason"):
        desk.replace(by=world.agent, certificate_id=certificate.pk, reason="")
    new = desk.replace(by=world.agent, certificate_id=certificate.pk, reason="Contrato errado.")
    assert "substitui a de nº 000001/2026. Motivo: Contrato errado." in text_of(new)
    assert (bytes(fresh(certificate).pdf.content), verify().faults) == (original, [])
    with refused("already_replaced"):
        desk.replace(by=world.agent, certificate_id=certificate.pk, reason="Again.")
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Certificate.objects.update(statement={})


def test_numbers_have_no_gaps_and_begin_again_each_year(world, asset, certificate, clock, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pdf, "render", lambda statement: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            obtain(world.agent, asset)
    assert obtain(world.agent, asset).number == "000002/2026"
    clock("2027-01-04 10:00")
    assert obtain(world.agent, asset).number == "000001/2027"


def test_its_history_has_the_ranks_dates_parts_and_amounts_that_a_court_would_ask_for(world, asset, lien):
    second = world.pledge(asset, amount="100").lien
    world.amend(second, rank=1)
    world.enforce(second)
    world.update(asset, "early_redemption", amount="50", date="2026-02-02")
    world.order(asset, amount="50000")
    text = text_of(obtain(world.agent, asset))
    for expected in (
        "Ônus constituído. Valor onerado: R$ 600,00. Grau: 1.",
        "outro ônus. Grau: de 1 para 2.",
        "Ônus excutido. Grau: 1.",
        "2ª parcela, de R$ 100,00, em nome de CNPJ ZZ.RIV.AL1",
        "para R$ 850,00. Data: 02/02/2026.",
        "Valor da obrigação R$ 50.000,00",
    ):
        assert expected in text
