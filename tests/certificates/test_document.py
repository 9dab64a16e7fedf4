"""The PDF, as poppler's tools see it."""

import re
import shutil
import subprocess

import pytest
from django.utils import timezone

from certificates import issuing, signing
from registry.journal.services import Act
from registry.liens.services.changes import constitute
from tests.certificates.conftest import pages_of, text_of
from tests.world import COMPANY, refused

A4_WIDTH, MARGIN = 595.3, 56


@pytest.fixture
def poppler(tmp_path):
    if not shutil.which("pdfsig"):
        pytest.skip("poppler-utils is not installed, so no outside tool has checked the PDF.")

    def run(tool, content, *arguments):
        (tmp_path / "it.pdf").write_bytes(content)
        return subprocess.run([tool, tmp_path / "it.pdf", *arguments], capture_output=True, text=True).stdout

    return run


@pytest.fixture
def own_key(settings, tmp_path, clock):
    settings.SIGNING_KEY, settings.SIGNING_PASSPHRASE = str(tmp_path / "key.p12"), "open sesame"
    (tmp_path / "key.p12").write_bytes(signing.generate("Registradora Própria", "open sesame"))


def test_the_signature_is_valid_until_one_byte_changes(certificate, poppler):
    content = bytes(certificate.pdf.content)
    report = poppler("pdfsig", content, "-nocert")
    for expected in ("Signature is Valid", "ETSI.CAdES.detached", "Total document signed"):
        assert expected in report
    assert "Digest Mismatch" in poppler("pdfsig", content.replace(b"(Lastro)", b"(Lastrx)", 1), "-nocert")


def test_the_operators_key_signs_when_there_is_one(own_key, certificate, poppler):
    report = poppler("pdfsig", certificate.pdf.content, "-nocert")
    assert ("Common Name: Registradora Pr" in report, "Signature is Valid" in report) == (True, True)
    assert "por Registradora Própria. Para confirmar" in text_of(certificate)


def test_a_key_that_cannot_sign_is_never_replaced_in_silence(own_key, world, lien, settings, clock):
    clock("2037-03-02 10:00")
    with refused("signing_key_unusable") as caught:
        issuing.obtain(by=world.agent, asset_id=lien.asset_id)
    assert "valid only from" in str(caught.value)
    settings.SIGNING_PASSPHRASE = "wrong"
    with refused("signing_key_unusable") as caught:
        issuing.obtain(by=world.agent, asset_id=lien.asset_id)
    assert "passphrase" in str(caught.value)


def test_the_generated_key_is_kept_until_the_secret_key_changes(world, settings):
    first = signing.current_key().certificate
    assert signing.current_key().certificate == first
    settings.SECRET_KEY = "another"
    assert signing.current_key().certificate != first


def test_two_hundred_liens_with_very_long_names_stay_on_their_pages(world, poppler):
    asset = world.asset(identifier="W" * 100)
    for number in range(200):
        terms = {
            "kind": "pledge",
            "amount": 1,
            "contract": f"{number}-".ljust(100, "M"),
            "creditor_document": COMPANY,
            "creditor_name": ("Cooperativa de Crédito Đặng Ωμέγα 王 " * 6)[:200] if number % 2 else "W" * 200,
            "obligation": "Obrigação garantida. " * (47 if number % 50 == 0 else 1),
        }
        constitute(asset, terms, Act(world.agent, timezone.now()), None)
    certificate = issuing.obtain(by=world.agent, asset_id=asset.pk)
    pages = pages_of(certificate)
    assert all(f"Página {number} de {len(pages)}" in page for number, page in enumerate(pages, 1))
    text = " ".join(pages)
    assert {int(rank) for rank in re.findall(r"Vigente · (\d+)º grau", text)} == set(range(1, 201))
    assert "Đặng Ωμέγα [U+738B]" in text
    boxes = poppler("pdftotext", certificate.pdf.content, "-bbox", "-")
    edges = [float(each) for each in re.findall(r'xM(?:in|ax)="([\d.]+)"', boxes)]
    assert MARGIN <= min(edges) < max(edges) <= A4_WIDTH - MARGIN


@pytest.mark.parametrize("letter", ["W", "王"])
def test_a_row_taller_than_a_page_goes_on_to_the_next(world, asset, letter):
    def longest(mark):
        sizes = {"creditor_name": 200, "guarantor_name": 200, "contract": 100, "obligation": 1000}
        return {name: mark.rjust(size, letter) for name, size in sizes.items()}

    lien = world.pledge(asset, **longest("a")).lien
    world.ask("amendment", lien, **longest("§"), reason="Agreed.")
    assert "§" in text_of(issuing.obtain(by=world.agent, asset_id=asset.pk))
