import json
from contextlib import suppress

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import example, given
from hypothesis import strategies as st

from registry.assets.models import Asset
from registry.journal import facts
from registry.journal import services as journal
from registry.journal.models import Entry
from registry.journal.verification import verify
from registry.participants.models import Portfolio
from registry.requests.models import Request
from registry.requests.services.decisions import refuse
from tests.world import fresh


def run(*statements):
    with transaction.atomic(), connection.cursor() as cursor:
        for each in ("SET CONSTRAINTS ALL IMMEDIATE", *statements):
            cursor.execute(each)


def test_an_entry_says_who_when_why_and_what_changed(world):
    request = world.request()
    refuse(by=world.agent, request_ids=[request.pk], reason="Wrong rate.")
    made, refusal = Entry.objects.filter(subject_id=request.pk).order_by("revision")
    assert (made.user_name, made.after["data"]["face_value"]) == ("Provider", "1000.00")
    assert (refusal.participant_name, refusal.reason) == ("Agent S.A.", "Wrong rate.")
    assert (refusal.before["status"], refusal.after["status"]) == ("pending", "refused")
    assert refusal.previous_seal == made.seal


def test_the_seal_of_a_known_entry_never_changes():
    entry = Entry(subject_type="assets.asset", revision=1, action="asset.registered", before={}, after={"kind": "CDB"})
    assert entry.digest() == "24d230170e7d64a89c6831638ec215df0d360e4f35f734d05da96818fefb5d8a"


def test_a_change_whose_entry_cannot_be_written_does_not_happen(world):
    run("ALTER TABLE journal_entry ADD CHECK (action <> 'request.authorized')")
    with pytest.raises(IntegrityError):
        world.asset()
    assert (Asset.objects.count(), Request.objects.count()) == (0, 0)


@pytest.mark.parametrize(
    "statement",
    ["UPDATE journal_entry SET reason = 'x'", "DELETE FROM journal_entry", "TRUNCATE journal_entry CASCADE"],
)
def test_the_database_refuses_to_change_the_journal(world, statement):
    with pytest.raises(IntegrityError, match="append-only"):
        run("ALTER TABLE journal_entry ENABLE TRIGGER never_emptied", statement)


@pytest.mark.parametrize(
    ("tampering", "fault"),
    [
        ("UPDATE journal_entry SET user_name = 'x' WHERE action = 'request.made'", "entry 1 was changed"),
        ("DELETE FROM journal_entry WHERE action = 'request.made'", "what came before entry 2"),
        ("DELETE FROM journal_entry WHERE action = 'request.authorized'", "its last entry was removed"),
        ("DELETE FROM journal_entry WHERE action = 'asset.registered'", "its last entry was removed"),
        ("UPDATE assets_asset SET face_value = 1000.01", "disagrees with its journal in: face_value"),
        ("DELETE FROM requests_request", "the record is gone"),
    ],
)
def test_verify_finds_tampering(world, tampering, fault):
    world.asset()
    assert verify().faults == []
    run("ALTER TABLE journal_entry DISABLE TRIGGER append_only", tampering)
    assert fault in str(verify().faults[0])


_TEXT = st.text(st.characters(max_codepoint=0x7F)) | st.text()


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | _TEXT,
        lambda each: st.lists(each) | st.dictionaries(_TEXT, each),
        max_leaves=8,
    )
)
@example({Request.Status.PENDING: [Request.Type.LIEN, 2**70, "\ud800"]})
@example(["".join(map(chr, range(0x7F))), Request.Type.LIEN])
@example("\x7f")
def test_what_is_sealed_is_spelled_as_the_standard_library_spells_it(value):
    assert facts.as_json(value) == json.dumps(value, sort_keys=True, separators=(",", ":"))


def test_a_batch_writes_a_record_once_and_drops_what_failed_inside_it(world):
    kept, dropped = (Portfolio(agent=world.agent.participant, name=name, methodology="b3") for name in "AB")
    event = journal.Event("portfolio.opened", world.agent, "Seção nº 1 😀")
    with CaptureQueriesContext(connection) as statements, journal.batch():
        journal.change(journal.create(kept, event), event, name="Ação")
        with suppress(ZeroDivisionError), journal.batch():
            journal.create(dropped, event)
            raise ZeroDivisionError
    assert (len(statements), fresh(kept).name, fresh(kept).revision) == (2, "Ação", 2)
    assert (Portfolio.objects.filter(name="B").exists(), verify().faults) == (False, [])
