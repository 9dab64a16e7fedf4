from decimal import Decimal
from importlib import import_module

from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.assessments import services
from registry.assessments.models import Assessment
from registry.assets.models import Asset
from registry.imports import jobs
from registry.journal.verification import verify
from registry.participants.models import Function, IssuerGrant, RestrictedHolder, Role
from registry.participants.services import directory, portfolios
from registry.requests.models import Request
from tabular.cells import STRICT
from tests.instruments.cases import CASES
from tests.world import (
    BANK,
    COMPANY,
    OTHER_PERSON,
    PROVIDER,
    RIVAL,
    api_of,
    book,
    browser_of,
    fresh,
    refused,
    terms,
)


def assess(world, by=None, **changes):
    given = terms(**{"identifier": "NEW", **changes})
    return services.assess_terms(by=by or world.agent, portfolio_id=world.portfolio.pk, terms=given, notation=STRICT)


def said(assessment, code):
    return next(
        (each.level, str(each.message).replace("\xa0", " ")) for each in assessment.indicators if each.code == code
    )


def flagged(assessment):
    return {each.code.value: each.level.value for each in assessment.warnings}


def stock(world, *percentages, **changes):
    rows = [
        terms(identifier=f"S-{n}", percentage=each, face_value=str(10 + n), **changes)
        for n, each in enumerate(percentages)
    ]
    world.upload(book(*rows), by=world.agent, preview=False)


def test_sound_terms_get_every_indicator_and_register_nothing(world):
    answer = api_of(world.agent).post("/api/v1/assessments/", {"portfolio": world.portfolio.pk, "data": terms()})
    assert answer.status_code == 201
    assert {each["code"]: (each["result"], each["checked"]) for each in answer.data["indicators"]} == {
        **dict.fromkeys(["documents", "holder", "issuer", "duplicate", "near_duplicate", "dates"], ("pass", True)),
        **dict.fromkeys(["liens", "disputes", "guarantee"], ("pass", True)),
        "rate": ("pass", False),
    }
    assert not Asset.objects.exists()
    assert not Request.objects.exists()


def test_each_fault_is_found_by_its_own_indicator_and_no_other(world):
    world.asset(identifier="OLD", face_value="77")
    world.request(identifier="ASKED", face_value="88")
    for changes, expected in [
        ({"holder_nature": "PJ"}, {"documents": "fail"}),
        ({"holder_nature": "PF", "holder_document": COMPANY}, {"documents": "fail"}),
        ({"holder_nature": "PJ", "holder_document": RIVAL}, {"holder": "fail"}),
        ({"issuer_document": RIVAL}, {"issuer": "fail"}),
        ({"identifier": "old"}, {"duplicate": "fail"}),
        ({"identifier": "asked"}, {"duplicate": "warn"}),
        ({"face_value": "77"}, {"near_duplicate": "warn"}),
        ({"face_value": "88"}, {"near_duplicate": "warn"}),
        ({"face_value": "77", "holder_document": OTHER_PERSON}, {}),
        ({"issue_date": "2026-03-03"}, {"dates": "fail"}),
        ({"issue_date": "2026-01-04"}, {"dates": "warn"}),
        ({"maturity_date": "2026-03-02"}, {"dates": "warn"}),
        ({"maturity_date": "2072-01-05"}, {"dates": "warn"}),
        ({"percentage": "1.1"}, {"rate": "warn"}),
        ({"index": "PRE", "percentage": "100", "rate": "0.125"}, {"rate": "warn"}),
    ]:
        assessment = fresh(assess(world, **changes))
        assert flagged(assessment) == expected, changes
        assert assessment.registration.holder_nature == changes.get("holder_nature", "PF")
    with refused("invalid", "maturity_date"):
        assess(world, maturity_date="soon")


def test_a_rate_is_compared_with_the_issuers_recent_assets_of_its_kind(world):
    stock(world, "98", "100", "102", "104", "110")
    assert said(assess(world, percentage="140"), "rate") == ("pass", "In line with 5 comparable assets of this issuer.")
    assert said(assess(world, percentage="141"), "rate") == (
        "warn",
        "The percentage is 141. This issuer’s 5 comparable assets have 98 to 110.",
    )
    assert flagged(assess(world, rate="3.01")) == {"rate": "warn"}
    for other in ({"kind": "RDB"}, {"issue_date": "2024-01-05"}, {"index": "SELIC"}):
        assert said(assess(world, percentage="141", **other), "rate")[0] == "unchecked"


def test_the_issuers_standing_is_told_only_where_the_agent_may_register(world):
    world.measure(world.rival, directory.SUSPEND)
    probe = assess(world, issuer_document=RIVAL)
    assert (said(probe, "issuer")[0], said(probe, "duplicate")[0]) == ("fail", "unchecked")
    for document in (RIVAL, COMPANY):
        directory.add(by=world.operator, record=IssuerGrant(agent=world.agent.participant, name="X", document=document))
    assert said(assess(world, issuer_document=RIVAL), "issuer")[0] == "warn"
    assert said(assess(world, issuer_document=COMPANY), "issuer")[0] == "unchecked"
    directory.add(by=world.operator, record=RestrictedHolder(name="X", document=COMPANY, cause="liquidation"))
    assert said(assess(world, issuer_document=COMPANY), "issuer") == ("warn", "The issuer is listed as in liquidation.")


def test_passing_the_deposit_guarantee_is_information_and_no_warning(world, settings):
    asset = world.asset(face_value="249000")
    world.asset(identifier="SUB", kind="CDBS", face_value="5")
    assert said(assess(world), "guarantee")[0] == "pass"
    over = assess(world, face_value="1000.01")
    assert over.result == "pass"
    assert said(over, "guarantee") == (
        "note",
        "The holder has R$ 250,000.01 of issue value with this issuer, over the limit of R$ 250,000.00.",
    )
    settings.DEPOSIT_GUARANTEE = Decimal(100)
    assert "R$ 249,000.00" in said(services.assess_asset(by=world.agent, asset_id=asset.pk), "guarantee")[1]


def test_a_provider_learns_nothing_that_its_mandate_hides(world):
    stock(world, *["100"] * 5)
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, Function.REGISTER)
    world.request(identifier="ASKED", face_value="10")
    blind = assess(world, other, identifier="S-0", face_value="10", percentage="150")
    assert {each.code for each in blind.indicators if not each.checked} == {
        *("duplicate", "near_duplicate", "rate", "guarantee")
    }
    assert flagged(assess(world, other, identifier="ASKED")) == {}

    request = world.request(other, identifier="X", percentage="150")
    assert flagged(request.assessment) == {"rate": "warn"}
    assert api_of(world.agent).get(f"/api/v1/requests/{request.pk}/").data["assessment"]["result"] == "warn"
    assert api_of(other).get(f"/api/v1/requests/{request.pk}/").data["assessment"] is None
    browser = browser_of(other)
    assert browser.get(f"/assessments/{request.assessment_id}/").status_code == 404
    for page in ("/?assessed=pass", f"/requests/{request.pk}/", f"/requests/withdraw/?request={request.pk}"):
        assert "comparable" not in (text := browser.get(page).text)
        assert f"request={request.pk}" in text
    assert "assessment.run" not in api_of(other).get("/api/v1/journal/").text
    with refused("not_asker"):
        services.refresh(by=world.agent, assessment_id=blind.pk)


def test_a_provider_of_two_agents_tells_neither_of_the_others_assets(world):
    theirs = world.open(world.rival, "Theirs")
    grant = {"portfolio_id": theirs.pk, "provider_document": PROVIDER, "functions": Function.values}
    portfolios.grant_mandate(by=world.rival, **grant)
    directory.add(by=world.operator, record=IssuerGrant(agent=world.rival.participant, name="X", document=BANK))
    world.request(world.rival, theirs)
    assert flagged(assess(world, world.provider)) == {}


def test_a_refresh_keeps_the_earlier_results_and_does_not_find_the_asset_its_own_duplicate(world, clock):
    request = world.request()
    assert flagged(services.refresh(by=world.agent, assessment_id=request.assessment_id)) == {}
    asset = world.authorize(request).asset
    world.pledge(asset, amount="400")
    clock("2026-03-03 10:00")
    answer = api_of(world.agent).post(f"/api/v1/assessments/{request.assessment_id}/refresh/").data
    assert [each["message"] for each in answer["indicators"] if each["result"] != "pass"] == [
        "Liens in force: 1, on R$\xa0400.00."
    ]
    assert [(each["assessed_at"][:10], each["result"]) for each in answer["earlier"]] == [("2026-03-02", "pass")] * 2
    own = api_of(world.agent).post("/api/v1/assessments/", {"asset": asset.pk}).data
    assert {str(each.pk) for each in Assessment.objects.of_asset(asset.pk)} == {own["id"], answer["id"]}
    assert verify().faults == []


def test_the_agent_authorizes_in_one_step_what_has_no_warnings_and_it_has_seen(world, clock):
    pledge = world.pledge(world.asset(identifier="OLD", face_value="5"), world.provider)
    clear, odd = world.request(), world.request(identifier="ODD", percentage="1.1", face_value="7")
    browser = browser_of(world.agent)
    inbox = browser.get("/")
    assert "For 110 percent of the index, write 110." in inbox.text
    assert "Authorize those without warnings (1)" in inbox.text
    clock("2026-03-02 11:00")
    late = world.request(identifier="LATE", face_value="9")
    browser.post("/requests/authorize/", query_params={"clear": inbox.context["now"], "file": ""})
    assert [fresh(each).status for each in (clear, odd, late, pledge)] == ["authorized", *["pending"] * 3]
    assert api_of(world.agent).post("/api/v1/requests/authorize-clear/").data["authorized"] == 1
    assert [fresh(each).status for each in (odd, late, pledge)] == ["pending", "authorized", "pending"]
    assert api_of(world.provider).post("/api/v1/requests/authorize-clear/").status_code == 403


def test_a_file_is_assessed_row_by_row_and_requests_nothing(world):
    world.asset(identifier="OLD", face_value="5")
    content = book(terms(), terms(identifier="TWIN"), terms(identifier="OLD", face_value="6"), terms(rate="x"))
    api = api_of(world.provider)
    body = {"portfolio": world.portfolio.pk, "file": ContentFile(content, "book.csv")}
    file = api.post("/api/v1/assessments/file/", body, format="multipart").data["id"]
    jobs.advance(file)
    assert api.get(f"/api/v1/imports/{file}/").data["status"] == "assessed"
    found = api.get(f"/api/v1/assessments/?file={file}").data["results"]
    assert {each["data"]["identifier"]: each["result"] for each in found} == {
        "A-1": "pass",
        "TWIN": "warn",
        "OLD": "fail",
    }
    assert not Request.objects.filter(batch=file).exists()

    preview = world.upload(content)
    assert (preview.valid, preview.warned) == (2, 1)
    assert "A-1 has the same parties" in browser_of(world.provider).get(f"/imports/{preview.pk}/?show=warned").text


def test_a_longer_file_takes_no_more_queries(world):
    def queries(prefix, size):
        with CaptureQueriesContext(connection) as made:
            rows = (terms(identifier=f"{prefix}{n}", face_value=str(100 * size + n)) for n in range(size))
            assert world.upload(book(*rows), by=world.agent, preview=False).accepted == size
        return len(made)

    assert queries("A", 25) == queries("B", 60)


def test_the_upgrade_gives_pending_assessments_the_likeness_that_new_ones_get(world):
    for case in [*CASES, terms(face_value="1000.50", quantity=3)]:
        request = world.submit(case, world.provider)
        Assessment.objects.filter(request=request).update(data=request.data)
    expected = dict(Assessment.objects.values_list("pk", "likeness"))
    Assessment.objects.update(likeness=None)
    connection.cursor().execute(import_module("registry.assessments.migrations.0003_one_pipeline").LIKENESS)
    assert dict(Assessment.objects.values_list("pk", "likeness")) == expected
