import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from certificates import desk, verification
from tests.world import PERSON


def upload(path, content):
    return Client(enforce_csrf_checks=True).post(path, {"file": SimpleUploadedFile("c.pdf", content)})


def test_the_page_confirms_it_and_shows_no_personal_data(client, certificate):
    assert re.fullmatch(r"http://127.0.0.1:8000/verify/[0-9a-f]{32}/", certificate.verification_url)
    page = client.get(certificate.verification_url).text
    assert "Certificate 000001/2026 was issued here" in page
    seen = page + client.get(f"/api/v1/verifications/{certificate.token}/").text
    assert not re.search(rf"{PERSON}|000\.118|ZZ\.|Agent S|Rival|ukasz|A-1|K-1|R\$", seen.replace("SHA-", ""))
    assert client.get(f"/verify/{'0' * 32}/").status_code == 404


def test_an_upload_is_compared_with_the_original(certificate):
    content, page = bytes(certificate.pdf.content), certificate.verification_url
    assert "is the original" in upload(page, content).text
    assert "is not the original" in upload(page, content + b"\n").text
    assert (upload(page, b"").status_code, Client().post(page).status_code) == (400, 400)
    assert "larger than 20 MB" in upload(page, bytes(22 * 2**20)).text
    assert upload(f"/api/v1/verifications/{certificate.token}/", content).json()["file_matches"] is True


def test_it_says_when_the_record_has_moved_on(world, asset, lien, certificate, clock):
    world.pledge(asset, world.provider, amount="1")
    assert not verification.confirm(certificate.token).record_has_changed
    clock("2026-03-05 09:00")
    assert verification.confirm(certificate.token).record_has_changed
    new = desk.replace(by=world.agent, certificate_id=certificate.pk, reason="Out of date.")
    assert verification.confirm(certificate.token).replaced_by == "000002/2026"
    assert not verification.confirm(new.token).record_has_changed
    world.release(lien)
    assert verification.confirm(new.token).record_has_changed


@pytest.mark.parametrize(("proxies", "forged_status"), [(0, 429), (1, 404)])
def test_each_address_is_limited_by_the_minute(db, clock, client, settings, proxies, forged_status):
    settings.PROXIES = proxies

    def status(path="/verify/guess/", last="192.0.2.1"):
        return client.get(path, HTTP_X_FORWARDED_FOR=f"198.51.100.{len(path)}, {last}").status_code

    assert [status() for _ in range(31)] == [404] * 30 + [429]
    assert (status("/api/v1/verifications/guess/"), status(last="192.0.2.2")) == (429, forged_status)
    clock("2026-03-02 10:01")
    assert status() == 404
