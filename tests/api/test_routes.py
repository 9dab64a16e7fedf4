from django.core.files.uploadedfile import SimpleUploadedFile

from registry.imports import jobs
from tests.world import PROVIDER, api_of, book, terms


def test_from_request_to_valuation(world):
    provider, agent = api_of(world.provider), api_of(world.agent)
    body = {"type": "register", "portfolio": world.portfolio.pk, "data": terms(colour="red", early_redemption=False)}
    response = provider.post("/api/v1/requests/", body)
    made = response.json()
    assert (response.status_code, made["status"], made["asset"], made["lien"]) == (201, "pending", None, None)
    assert (made["deadline"], made["warnings"]) == ("2026-03-04T23:59:59-03:00", ["These fields were ignored: colour."])
    assert len(agent.get("/api/v1/requests/?status=pending").json()["results"]) == 1

    asset_id = agent.post(f"/api/v1/requests/{made['id']}/authorize/").json()["asset"]
    (asset,) = provider.get(f"/api/v1/assets/?identifier=a-1&portfolio={world.portfolio.pk}").json()["results"]
    assert (asset["id"], asset["status"], asset["percentage"]) == (asset_id, "active", "110.00")

    world.load_rates()
    value = provider.get(f"/api/v1/assets/{asset_id}/valuation/?on=2026-01-06").json()
    # One day of 15% a year is 0.00055476, and 110% of it is 0.000610236.
    assert (value["unit_price"], value["value"]) == ("1000.61024000", "1000.61")
    assert value["working"]["days"][0]["daily_rate"] == "0.00055476"
    assert provider.get(f"/api/v1/assets/{asset_id}/valuation/").json()["date"] == "2026-02-27"
    missing = provider.get(f"/api/v1/assets/{asset_id}/valuation/?on=2026-03-02")
    assert (missing.status_code, missing.json()["detail"]) == (409, "There is no DI rate for 2026-02-27.")


def test_refusing_and_withdrawing(world):
    first, second, third = (world.request(identifier=name).pk for name in "ABC")
    agent = api_of(world.agent)
    assert list(agent.post(f"/api/v1/requests/{first}/refuse/").json()["errors"]) == ["reason"]
    assert agent.post(f"/api/v1/requests/{first}/refuse/", {"reason": "No."}).json()["reason"] == "No."
    assert api_of(world.provider).post(f"/api/v1/requests/{second}/withdraw/").json()["status"] == "withdrawn"
    tally = agent.post("/api/v1/requests/authorize/", {"requests": [first, second, third]}).json()
    assert (tally["authorized"], tally["passed_over"]) == (1, 2)


def test_a_file_from_upload_to_authorization(world):
    provider, content = api_of(world.provider), book(terms(), terms(identifier="A-2", rate="x"))

    def send():
        form = {"portfolio": world.portfolio.pk, "file": SimpleUploadedFile("b.csv", content), "partial": "true"}
        return provider.post("/api/v1/imports/", form, "multipart", HTTP_IDEMPOTENCY_KEY="k")

    response = send()
    file_id = response.json()["id"]
    assert (response.status_code, send().json()["id"]) == (202, file_id)
    jobs.advance(file_id)
    file = provider.get(f"/api/v1/imports/{file_id}/").json()
    assert (file["status"], file["accepted"], file["rejected"]) == ("done", 1, 1)
    (row,) = provider.get(f"/api/v1/imports/{file_id}/rejected/").json()["results"]
    assert (row["row"], row["errors"]) == (3, {"rate": ["“x” is not a number."]})
    assert api_of(world.agent).post(f"/api/v1/imports/{file_id}/authorize/").json()["authorized"] == 1


def test_portfolios_and_mandates(world):
    rival, provider = api_of(world.rival), api_of(world.provider)
    portfolio = rival.post("/api/v1/portfolios/", {"name": "Theirs", "methodology": "CERC"}).json()
    grant = {"portfolio": portfolio["id"], "provider_document": PROVIDER, "functions": ["consult"]}
    mandate = rival.post("/api/v1/mandates/", grant).json()
    assert provider.get(f"/api/v1/portfolios/{portfolio['id']}/").json()["methodology"] == "cerc"
    rival.post(f"/api/v1/mandates/{mandate['id']}/revoke/")
    assert provider.get(f"/api/v1/portfolios/{portfolio['id']}/").status_code == 404
