"""The clock starts on Monday 2 March 2026."""

from datetime import date

from django.core.files.base import ContentFile

from registry.attachments.models import Attachment
from registry.disputes import history, jobs, services
from registry.disputes.models import Dispute
from registry.disputes.transactions import transactions_of
from registry.journal.verification import verify
from registry.notifications.services import dispatch
from registry.participants.models import Function, Role
from registry.participants.services import directory
from registry.requests.services.deadlines import issue_circular
from tests.world import COMPANY, PERSON, api_of, browser_of, fresh, race, refused, sao_paulo

PARTY = {"origin": "party", "claimant": "José Fictício", "claimant_document": PERSON, "contact": "jose@example.org"}


def dispute_of(subject, by, files=(), **details):
    details = {subject._meta.model_name: str(subject.pk), "grounds": "wrong_terms", "statement": "Wrong."} | details
    return services.open_dispute(by=by, details=details, files=files)


def step(service, dispute, by, files=(), **details):
    return service(by=by, dispute_id=dispute.pk, details=details, files=files)


def actions(dispute):
    return [each.entry.action.removeprefix("dispute.") for each in history.steps_of(fresh(dispute))]


def heard(user):
    dispatch()
    return [each.action for each in user.notifications.filter(action__startswith="dispute").order_by("happened_at")]


def awaiting(*users):
    return [Dispute.objects.awaiting(each).count() for each in users]


def test_a_creditor_disputes_a_release_and_the_operator_decides_on_the_answer(world, asset):
    lien = world.pledge(asset).lien
    world.release(lien)
    release = transactions_of(lien)[-1].entry
    with refused("not_found"):
        dispute_of(asset, world.rival)
    with refused("invalid", "transaction"):
        dispute_of(lien, world.rival, transaction=transactions_of(asset)[0].entry.pk)
    dispute = dispute_of(lien, world.rival, [ContentFile(b"a", "claim.pdf")], transaction=release.pk)
    assert (dispute.entry.action, dispute.deadline) == ("lien.released", sao_paulo("2026-03-04 23:59:59"))
    assert awaiting(world.agent, world.rival, world.operator) == [1, 0, 0]
    with refused("already_disputed"):
        dispute_of(lien, world.rival, transaction=release.pk)
    with refused("answer_awaited"):
        step(services.decide, dispute, world.operator, outcome="upheld", reason="Plain.")
    with refused("not_responsible"):
        step(services.answer, dispute, world.rival, text="Mine.")
    with refused("not_opener"):
        step(services.withdraw, dispute, world.agent, reason="Mine.")

    step(services.answer, dispute, world.agent, [ContentFile(b"b", "receipt.pdf")], text="Repaid.\r\n\r\nSee  it.")
    assert awaiting(world.agent, world.rival, world.operator) == [0, 0, 1]
    with refused("no_answer_awaited"):
        step(services.answer, dispute, world.agent, text="Again.")
    with refused("wrong_role"):
        step(services.decide, dispute, world.agent, outcome="dismissed", reason="Mine.")
    with refused("invalid", "reason"):
        step(services.decide, dispute, world.operator, outcome="upheld", reason=" ")
    step(services.comment, dispute, world.rival, text="That is another loan.")
    dispute = step(services.decide, dispute, world.operator, outcome="upheld", reason="Another loan.")
    with refused("dispute_closed"):
        step(services.withdraw, dispute, world.rival, reason="Late.")

    assert (dispute.status, dispute.answer, dispute.is_late) == ("upheld", "Repaid.\nSee it.", False)
    files = [[file.name for file in each.files] for each in history.steps_of(dispute)]
    assert files == [["claim.pdf"], ["receipt.pdf"], [], []]
    assert heard(world.agent) == ["dispute.opened", "dispute.commented", "dispute.upheld"]
    assert heard(world.rival) == ["dispute.answered", "dispute.upheld"]
    assert heard(world.provider) == []
    assert not verify().faults


def test_silence_brings_one_reminder_and_then_escalation_which_a_closure_puts_off(world, asset, clock):
    clock("2026-03-06 18:00")
    dispute = dispute_of(asset, world.operator, **PARTY)
    assert dispute.deadline == sao_paulo("2026-03-10 23:59:59")
    issue_circular(by=world.operator, subject="Outage", kind="closure", first_day=date(2026, 3, 9))
    for moment, expected in [
        ("2026-03-11 07:59", ["opened", "postponed"]),
        ("2026-03-11 23:59", ["opened", "postponed", "reminded"]),
        ("2026-03-12 09:00", ["opened", "postponed", "reminded", "escalated"]),
    ]:
        clock(moment)
        jobs.sweep()
        jobs.sweep()
        assert actions(dispute) == expected
    assert history.steps_of(fresh(dispute))[-1].entry.effective_at == sao_paulo("2026-03-11 23:59:59")
    assert awaiting(world.agent, world.operator) == [1, 1]
    assert heard(world.operator) == ["dispute.escalated"]
    assert heard(world.agent)[-2:] == ["dispute.reminded", "dispute.escalated"]
    assert step(services.decide, dispute, world.operator, outcome="upheld", reason="No answer.").is_late


def test_an_answer_is_late_by_the_clock_and_is_taken_out_of_hours_and_under_suspension(world, asset, clock):
    in_time, late = dispute_of(asset, world.provider), dispute_of(asset, world.operator, **PARTY)
    agent = world.measure(world.agent, directory.SUSPEND)
    with refused("participant_suspended"):
        dispute_of(asset, agent)
    clock("2026-03-04 23:59:58", tick=False)
    with refused("registry_closed"):
        dispute_of(asset, world.provider)
    step(services.answer, in_time, agent, text="Just in time.")
    clock("2026-03-04 23:59:59", tick=False)
    step(services.answer, late, agent, text="Sorry.")
    assert (actions(in_time), actions(late)) == (["opened", "answered"], ["opened", "escalated", "answered"])
    assert list(Dispute.objects.late()) == [late]


def test_the_agent_under_which_a_transaction_was_made_answers_for_it_after_a_move(world, asset):
    own = dispute_of(asset, world.agent)
    assert (own.status, own.deadline, heard(world.operator)) == ("referred", None, ["dispute.opened"])
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    assert [Dispute.objects.visible_to(each).count() for each in (other, world.rival)] == [0, 0]

    destination = world.open(world.rival, "Theirs")
    world.update(asset, "move", portfolio=str(destination.pk))
    world.authorize(destination.requests.get(), world.rival)
    disputes = [dispute_of(asset, world.rival, transaction=each.entry.pk) for each in transactions_of(asset)]
    assert [(each.entry.action, each.agent) for each in disputes] == [
        ("asset.registered", world.agent.participant),
        ("asset.moved", world.agent.participant),
    ]
    assert Dispute.objects.visible_to(world.rival).open().count() == 3
    page = browser_of(world.agent).get(f"/disputes/{disputes[1].pk}/").text
    assert "Answer the dispute" in page
    assert f"/assets/{asset.pk}/" not in page


def test_two_colleagues_who_dispute_at_once_open_one(committed):
    asset = committed.asset()
    outcomes = race(*[lambda: dispute_of(asset, committed.provider)] * 2)
    assert sorted(getattr(each, "code", "opened") for each in outcomes) == ["already_disputed", "opened"]


def test_the_api_takes_json_or_files_and_keeps_nothing_of_a_refused_step(world, asset):
    operator, agent, rival = map(api_of, (world.operator, world.agent, world.rival))
    claim = {"asset": asset.pk, "grounds": "duplicate", "statement": "Also registered there."}
    assert set(operator.post("/api/v1/disputes/", claim).json()["errors"]) == {"origin", "claimant", "contact"}
    (registration,) = operator.get("/api/v1/disputes/transactions/", {"asset": asset.pk}).json()["results"]
    opened = operator.post("/api/v1/disputes/", claim | PARTY | {"origin": "registry"})
    assert (opened.status_code, opened.json()["transaction"]) == (201, registration["id"])
    url = f"/api/v1/disputes/{opened.json()['id']}/"

    def answer(**files):
        return agent.post(f"{url}answer/", {"text": "Cancelled there.", **files}, format="multipart").json()

    assert "b.pdf: The file is empty." in str(answer(files=[ContentFile(b"a", "a.pdf"), ContentFile(b"", "b.pdf")]))
    assert set(answer(file=ContentFile(b"a", "a.pdf"))["errors"]) == {"files"}
    assert not Attachment.objects.exists()
    _, second = answer(files=[ContentFile(b"a", "a.pdf"), ContentFile(b"b", "b.pdf")])["steps"][1]["files"]
    assert operator.get(f"{url}files/{second['id']}/").content == b"b"
    assert [rival.get(each).status_code for each in (url, f"{url}files/{second['id']}/")] == [404, 404]
    own = dispute_of(asset, world.provider)
    assert api_of(world.provider).get(f"/api/v1/disputes/{own.pk}/files/{second['id']}/").status_code == 404
    for query, count in [({"q": "jose 000.000.118"}, 1), ({"show": "awaiting"}, 1), ({"show": "late"}, 0), ({}, 2)]:
        assert len(agent.get("/api/v1/disputes/", query).json()["results"]) == count
    assert operator.post(f"{url}withdraw/", {"reason": "They agree."}).json()["status"] == "withdrawn"


def test_the_screens_lead_from_a_lien_to_a_decision(world, asset):
    lien = world.pledge(asset).lien
    creditor, agent, operator = map(browser_of, (world.rival, world.agent, world.operator))
    form = f"/disputes/new/?lien={lien.pk}"
    assert form in creditor.get("/disputes/panel/", {"lien": lien.pk}).text
    assert creditor.get("/disputes/panel/", {"asset": asset.pk}).text == ""
    assert f"?lien={lien.pk}" in creditor.get("/disputes/new/", {"q": "k-1"}).text
    assert "Lien constituted · K-1" in creditor.get(form).text
    claim = {"transaction": transactions_of(lien)[0].entry.pk, "grounds": "other", "statement": "Too little."}
    page = creditor.post(form, claim | {"files": [ContentFile(b"a", "deed.pdf")]})["Location"]
    assert page in agent.get("/disputes/panel/", {"asset": asset.pk}).text
    assert page in agent.get("/disputes/").text
    assert "The agent has until" in operator.post(f"{page}decide/", {"outcome": "upheld", "reason": "Yes."}).text
    agent.post(f"{page}answer/", {"text": "As agreed."})
    operator.post(f"{page}decide/", {"outcome": "dismissed", "reason": "The deed says so."})
    shown = creditor.get(page).text
    assert all(each in shown for each in ("deed.pdf", "As agreed.", "The deed says so.", "Answered in time"))
    assert b"Dismissed" in b"".join(operator.get("/disputes/?export=csv").streaming_content)


def test_the_inbox_asks_the_operator_to_decide_a_dispute_that_has_no_deadline(world, asset):
    dispute = dispute_of(asset, world.agent)
    page = browser_of(world.operator).get("/requests/pending/", headers={"accept-language": "en"}).text
    assert (dispute.deadline, dispute.reference in page) == (None, True)
    assert ("A dispute awaits your decision" in page, "awaits your answer" in page) == (True, False)
