import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ed25519, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.db import connection, transaction

from lastro.checkpoints import documents
from lastro.checkpoints.services import take
from registry.assets.models import Asset
from registry.journal import spans
from registry.journal.models import Entry
from registry.journal.verification import verify
from tests.world import browser_of, refused, sao_paulo


def exported(world):
    return take(by=world.operator).file.content


def faults(content, **options):
    return [str(each) for each in documents.read(content, "it").faults(**options)]


def unguard():
    connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE journal_entry DISABLE TRIGGER USER")


def test_a_journal_that_only_grew_agrees(world):
    content = exported(world)
    world.asset()
    assert faults(content) == verify().faults == []
    # As a mail program might leave it.
    assert faults(json.dumps(json.loads(content), indent=4).replace("\n", "\r\n").encode()) == []


def test_a_record_rewritten_with_its_chain_is_found_only_by_a_checkpoint(world):
    asset, content = world.asset(), exported(world)
    unguard()
    entry = Entry.objects.get(subject_id=asset.pk)
    entry.after["identifier"] = "FORGED"
    entry.seal = entry.digest()
    entry.save()
    Asset.objects.update(identifier="FORGED", seal=entry.seal)
    assert verify().faults == []
    (fault,) = faults(content)
    assert "the journal was rewritten" in fault


def test_a_record_removed_with_its_chain_is_found_only_by_a_checkpoint(world):
    portfolio, content = world.open(world.rival, "Gone"), exported(world)
    unguard()
    Entry.objects.filter(subject_id=portfolio.pk).delete()
    connection.cursor().execute("DELETE FROM participants_portfolio WHERE id = %s", [portfolio.pk])
    assert verify().faults == []
    (fault,) = faults(content)
    assert "the journal has lost 1" in fault


def test_a_file_that_is_not_as_it_was_signed_is_refused(world):
    content = exported(world)
    statement = json.loads(content)["checkpoint"]
    for code, changes in [
        ("checkpoint_altered", {"checkpoint": statement | {"spans": []}}),
        ("checkpoint_altered", {"signature": ""}),
        ("later_release", {"checkpoint": statement | {"format": 2}}),
        ("not_a_checkpoint", {"certificate": "?"}),
        ("not_a_checkpoint", {"checkpoint": []}),
    ]:
        with refused(code):
            documents.read(json.dumps(json.loads(content) | changes).encode(), "it")
    for other in (b"", b"[]", b"\xff\xfe\x00", content[:100]):
        with refused("not_a_checkpoint"):
            documents.read(other, "it")


@pytest.mark.parametrize("kind", ["RSA", "Ed25519"])
def test_a_key_that_the_registry_no_longer_has_is_trusted_only_by_name(world, settings, tmp_path, kind):
    private = rsa.generate_private_key(65537, 2048) if kind == "RSA" else ed25519.Ed25519PrivateKey.generate()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Operator")])
    builder = x509.CertificateBuilder(name, name, private.public_key(), 1).not_valid_before(sao_paulo("2026-01-01"))
    certificate = builder.not_valid_after(sao_paulo("2027-01-01")).sign(
        private, hashes.SHA256() if kind == "RSA" else None
    )
    settings.SIGNING_KEY = tmp_path / "key.p12"
    settings.SIGNING_KEY.write_bytes(
        pkcs12.serialize_key_and_certificates(None, private, certificate, None, serialization.NoEncryption())
    )
    content, as_openssl_prints_it = exported(world), certificate.fingerprint(hashes.SHA256()).hex(":").upper()
    assert faults(content) == []
    assert "another key" in faults(content, trusted=["00"])[0]
    settings.SIGNING_KEY = ""
    assert "another key" in faults(content)[0]
    assert faults(content, trusted=[as_openssl_prints_it]) == []


def test_an_entry_not_yet_committed_is_waited_for(committed):
    """Its id is below the checkpoint's last, so leaving it out would make an honest journal look rewritten."""
    with ThreadPoolExecutor(1) as elsewhere:
        with transaction.atomic():
            committed.open(committed.agent, "Slow")
            elsewhere.submit(committed.open, committed.rival, "Quick").result()
            with refused("journal_busy"):
                elsewhere.submit(spans.settled, 0).result()
            waiting = elsewhere.submit(spans.settled, 60)
        digests = waiting.result()
        elsewhere.submit(lambda: connection.close()).result()
    assert sum(each.entries for each in digests) == Entry.objects.count()


def test_the_operator_alone_takes_and_downloads_them(world):
    operator, agent = browser_of(world.operator), browser_of(world.agent)
    assert "/audit/checkpoints/" in operator.get("/audit/").text
    assert "/audit/checkpoints/" not in agent.get("/audit/").text
    entries, form = Entry.objects.count(), operator.get("/audit/checkpoints/").context
    (checkpoint,) = operator.post("/audit/checkpoints/", {"once": form["once"]}, follow=True).context["page"]
    path = f"/audit/checkpoints/{checkpoint.pk}/"
    assert (checkpoint.entries, faults(operator.get(path).getvalue())) == (entries, [])
    assert agent.get(path).status_code == agent.post("/audit/checkpoints/").status_code == 403
