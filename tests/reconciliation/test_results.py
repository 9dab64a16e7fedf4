import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reconciliation import jobs
from reconciliation.models import Period
from reconciliation.services import periods, resolving
from reconciliation.services.fixes import fixes_for
from registry.journal.verification import verify
from registry.participants.models import Function, Proposal
from registry.participants.services import directory, sanctions
from registry.requests.models import Request
from registry.requests.services import decisions
from tests.reconciliation.conftest import MARCH, position, reconcile, rows_of
from tests.registry.test_notifications import news
from tests.screens.test_changes import Page
from tests.world import OTHER_PERSON, RIVAL, api_of, browser_of, fresh, refused, terms


def declare(world, result="reconciled", month=MARCH, by=None, note=""):
    return periods.declare(by=by or world.agent, portfolio_id=world.portfolio.pk, month=month, result=result, note=note)


def justify(world, run, **only):
    return resolving.justify(
        by=world.agent, reconciliation_id=run.pk, among=run.differences.filter(**only), note="Known."
    )


def test_reconciled_needs_every_difference_resolved_and_notes_survive_a_new_upload(world, three):
    row = {"identifier": "A-1", "index": "DI"}
    first = reconcile(world, row)
    assert justify(world, first, identifier="A-2") == 1
    with refused("differences_open"):
        declare(world)
    with refused("invalid", "note"):
        declare(world, "with_differences")
    second = reconcile(world, row)
    with refused("not_current"):
        justify(world, first)
    assert justify(world, second) == 1
    assert (declare(world).reconciliation, Period.objects.get().standing, verify().faults) == (second, "on_time", [])


def test_a_result_without_a_file_but_not_before_the_month_closes(world, three):
    with refused("month_open"):
        declare(world, month="2026-04")
    assert declare(world, "with_differences", note="Two redemptions.").reconciliation is None


def test_a_provider_needs_the_mandate_and_a_suspended_agent_still_reconciles(world, three):
    world.grant(world.provider, Function.CONSULT)
    with refused("no_mandate"):
        declare(world, by=world.provider)
    agent = world.measure(world.agent, directory.SUSPEND)
    run = reconcile(world, *rows_of(world, position(world, by=agent)), by=agent)
    assert declare(world, by=agent).reconciliation == run


@pytest.mark.parametrize(
    ("change", "label", "typed", "expected"),
    [
        ({"percentage": "112.5"}, "Correct the terms", {"note": "Slip."}, {"percentage": "112.50"}),
        ({"face_value": "600", "issue_value": "600"}, "Report an early redemption", {}, {"amount": "400.00"}),
        (
            {"holder_document": OTHER_PERSON},
            "Change the holder",
            {"ground": "succession", "note": "Heir."},
            {"holder_document": OTHER_PERSON},
        ),
        (
            {"encumbered": "250", "creditors": RIVAL},
            "Record a lien",
            {"contract": "K-2"},
            {"amount": "250.00", "creditor_document": RIVAL},
        ),
        ({"identifier": "A-9", "rate": "1.125"}, "Register the asset", {}, {"identifier": "A-9", "rate": "1.125"}),
        ({"identifier": "A-9"}, "Cancel the registration", {"note": "Slip."}, {"reason": "cancellation"}),
    ],
)
def test_a_prefilled_request_fixes_a_difference_unless_it_is_refused(world, three, change, label, typed, expected):
    first, *others = rows_of(world, position(world))
    run = reconcile(world, first | change, *others)
    page = browser_of(world.provider).get(f"/reconciliation/uploads/{run.pk}/").text
    assert "The headings are in row 1." in page
    Page(world.provider, unescape(re.search(rf'href="([^"]+)">{label}<', page)[1])).send(**typed)
    request = Request.objects.pending().get()
    assert (expected.items() <= request.data.items(), run.differences.open().count()) == (True, run.count - 1)
    decisions.refuse(by=world.agent, request_ids=[request.pk], reason="No.")
    assert run.differences.open().count() == run.count


def test_by_api(world, three):
    api, month = api_of(world.agent), {"portfolio": world.portfolio.pk, "month": MARCH}
    asked = api.post("/api/v1/positions/", month)
    url = f"/api/v1/positions/{asked.json()['id']}/"
    assert (asked.status_code, api.get(f"{url}file/").status_code) == (202, 409)
    jobs.build_position(asked.json()["id"])
    content = api.get(f"{url}file/").content
    assert content.startswith(b"kind,identifier,holder_document")
    file = SimpleUploadedFile("b.csv", content.replace(b",400.00,", b",100.00,").replace(b"identifier", b"code"))
    mapping = '{"code": "identifier", "encumbered": "encumbered"}'
    sent = api.post("/api/v1/reconciliations/", month | {"file": file, "mapping": mapping}, "multipart")
    jobs.compare(sent.json()["id"])
    run = api.get(f"/api/v1/reconciliations/{sent.json()['id']}/").json()
    assert (sent.status_code, run["status"], run["differences"], run["open"]) == (202, "done", 1, 1)
    (difference,) = api.get(f"/api/v1/differences/?reconciliation={run['id']}").json()["results"]
    (fix,) = difference["fixes"]
    assert (fix["type"], fix["data"]) == ("release", {"amount": "300"})
    made = api.post("/api/v1/requests/", fix | {"data": fix["data"] | {"reason": "Repaid."}}).json()
    link = f"/api/v1/differences/{difference['id']}/fix/"
    assert api.post(link, {"request": world.request(identifier="A-9").pk}).json()["code"] == "unrelated_request"
    assert api.post(link, {"request": made["id"]}).json()["is_open"] is False
    assert api.post("/api/v1/results/", month | {"result": "reconciled"}).json()["standing"] == "on_time"


def test_a_result_is_due_for_each_month_in_which_an_asset_was_held(world, asset, clock):
    clock("2026-05-04 10:00")
    world.update(asset, "early_redemption")
    clock("2026-07-01 10:00")
    periods.control()
    assert list(Period.objects.order_by("month").values_list("is_due", flat=True)) == [True, True, True, False]


def on(clock, day):
    clock(f"{day} 10:00")
    periods.control()
    periods.control()


def test_reminders_then_a_warning_then_proposals_that_the_operator_decides(world, asset, clock):
    def told(day):
        on(clock, day)
        return [each[:22] for each in news(world.agent)]

    reminder = ["The reconciliation of "]
    assert [told(f"2026-04-{day}") for day in ("09", "10", "16", "17", "20")] == [[], reminder, [], reminder, []]
    assert (told("2026-04-21"), Period.objects.get().standing) == (["Warning: the reconcili"], "missing")
    on(clock, "2026-04-30")
    assert not Proposal.objects.exists()
    on(clock, "2026-05-04")
    proposal = Proposal.objects.get()
    assert (proposal.measure, fresh(world.agent).participant.status) == ("suspension", "admitted")
    assert news(world.operator) == ["A sanction against Agent S.A. awaits your decision."]
    assert news(world.agent)[0].startswith("A sanction against your institution has been proposed.")
    with refused("invalid", "reason"):
        sanctions.decide(by=world.operator, proposal_id=proposal.pk, decision="suspension", reason="")
    with refused("wrong_role"):
        sanctions.decide(by=world.agent, proposal_id=proposal.pk, decision="none", reason="Mine.")
    with refused("not_found"):
        sanctions.decide(by=world.rival, proposal_id=proposal.pk, decision="none", reason="Mine.")
    Page(world.operator, f"/reconciliation/proposals/{proposal.pk}/", "en").send(
        decision="suspension", reason="No result."
    )
    assert news(world.agent) == ["Your institution is suspended: No result."]
    with refused("participant_suspended"):
        world.request(fresh(world.agent), identifier="A-2")
    on(clock, "2026-06-02")
    assert not Proposal.objects.open().exists()
    on(clock, "2026-06-04")
    assert Proposal.objects.open().get().measure == "exclusion"


def test_a_lapse_that_recurs_is_proposed_once(world, asset, clock):
    on(clock, "2026-04-22")
    assert declare(world).standing == "late"
    on(clock, "2026-05-21")
    declare(world, month="2026-04")
    proposal = Proposal.objects.get()
    assert proposal.explanation == "It was warned for 04/2026, after a warning for 03/2026."
    sanctions.decide(by=world.operator, proposal_id=proposal.pk, decision="none", reason="It has caught up.")
    clock("2026-06-01 10:00")
    declare(world, month="2026-05")
    on(clock, "2026-06-30")
    assert Proposal.objects.count() == 1


def test_the_operators_grid_shows_each_participants_worst(world, asset, clock):
    other = world.open(world.agent, "Other")
    world.request(world.agent, other, **terms(identifier="B-1"))
    on(clock, "2026-04-20")
    declare(world, "with_differences", note="One redemption.")
    on(clock, "2026-04-22")
    grid = browser_of(world.operator).get("/reconciliation/").text
    assert ("Missing" in grid, "With differences" in grid, "On time" in grid) == (True, True, False)
    assert "On time" in browser_of(world.operator).get(f"/reconciliation/?agent={world.agent.participant_id}").text
    assert "Missing" not in browser_of(world.rival).get(f"/reconciliation/?agent={world.agent.participant_id}").text


def test_what_was_done_after_the_month_is_offered_as_the_fix_and_never_asked_again(world, three):
    release = world.release(three[2].liens.get(), amount="300")
    run = reconcile(world, *({"identifier": f"A-{n}", "encumbered": "100" if n == 3 else "0"} for n in (1, 2, 3)))
    difference = run.differences.get()
    assert (difference.cause_request, fixes_for(difference)) == (release, [])
    with refused("unrelated_request"):
        resolving.link(by=world.agent, difference_id=difference.pk, request_id=Request.objects.get(type="lien").pk)
    browser_of(world.agent).post(f"/reconciliation/uploads/differences/{difference.pk}/cause/")
    assert not fresh(difference).is_open


def test_a_lien_is_fixed_from_where_it_stands_now(world, three):
    run = reconcile(world, *({"identifier": f"A-{n}", "encumbered": "100" if n == 3 else "0"} for n in (1, 2, 3)))
    world.release(three[2].liens.get(), amount="250")
    assert [each.data for each in fixes_for(run.differences.get())] == [{"amount": "50"}]


def test_an_asset_that_has_ended_is_not_offered_for_registration_and_units_are_kept(world, asset, april):
    world.update(asset, "early_redemption")
    world.asset(identifier="A-2", quantity="10")
    april()
    run = reconcile(world, *({"identifier": name, "quantity": "10", "issue_value": "11000"} for name in ("A-1", "A-2")))
    ended, other = run.differences.order_by("identifier")
    assert (ended.likely_cause, fixes_for(ended)) == ("Its registration ended on 2026-03-02.", [])
    assert fixes_for(other)[0].data == {"reason": "correction", "face_value": "1100", "quantity": "10"}


def test_a_file_from_the_middle_of_the_month_hides_no_difference(world, three):
    whole = reconcile(world, {"identifier": "A-1", "index": "DI"})
    reconcile(world, *({"identifier": f"A-{n}", "index": "DI", "position_date": "2026-03-10"} for n in (1, 2, 3)))
    assert fresh(whole).superseded_at is None
    with refused("differences_open"):
        declare(world)


def test_amounts_that_could_not_be_compared_are_not_called_agreement(world, asset, clock):
    clock("2026-04-06 10:00")
    run = reconcile(world, {"identifier": "A-1", "value": "999999"})
    page = browser_of(world.agent).get(f"/reconciliation/uploads/{run.pk}/").text
    assert ("could not be compared" in page, "agree with the registry" in page) == (True, False)
    with refused("invalid", "note"):
        declare(world)


def test_warnings_issued_together_by_a_late_job_are_no_recurrence(world, asset, clock):
    on(clock, "2026-06-19")
    assert (Period.objects.exclude(warned_at=None).count(), Proposal.objects.count()) == (2, 0)
    # The 20th is a Saturday.
    assert "The reconciliation of 05/2026 for Retail is due by 2026-06-19." in news(world.agent)
