import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from certificates import issuing
from registry import searching
from registry.assets.models import Asset
from registry.participants.models import Function, Role
from registry.searching import containing
from tests.reconciliation.conftest import position
from tests.world import COMPANY, PERSON, api_of, browser_of


def sections(user, query):
    return {each["key"]: each["total"] for each in api_of(user).get("/api/v1/search/", {"q": query}).json()["results"]}


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("a1", {"assets": 1, "liens": 2, "requests": 3, "certificates": 1}),
        ("000.000.118-00", {"assets": 1, "liens": 2, "requests": 3, "certificates": 1}),
        ("ACUCAR sao", {"liens": 1}),
        ("k 2026/77", {"liens": 1, "requests": 1}),
        ("000123456", {"liens": 1, "requests": 1}),
        ("000001/2026", {"certificates": 1}),
        ("retail", {"portfolios": 1}),
        ("./-", {}),
        ("a\0", {"portfolios": 1}),
    ],
)
def test_one_box_finds_everything_whatever_its_accents_and_punctuation(world, asset, query, expected):
    world.pledge(asset, creditor_name="Açúcar São João", contract="K-2026/77")
    world.order(asset, case_number="0001234-56")
    issuing.obtain(by=world.agent, asset_id=asset.pk)
    assert sections(world.agent, query) == expected
    assert browser_of(world.agent).get("/search/", {"q": query}).status_code == 200


def test_a_creditor_finds_only_its_lien_and_a_stranger_nothing(world, asset):
    world.pledge(asset)
    assert (sections(world.rival, "A-1"), sections(world.enrol("other", COMPANY, Role.PROVIDER), "A-1")) == (
        {"liens": 1},
        {},
    )


def test_any_stretch_of_a_word_is_found_and_the_index_can_serve_it(world, monkeypatch):
    identifier = "AÇÃO-0123456789X"
    asset = world.asset(identifier=identifier)
    world.asset(identifier="345-012-678")
    stretches = {identifier[start:end] for start in range(12) for end in (start + 5, start + 6, start + 7, None)}
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off")
    for each in stretches:
        assert list(Asset.objects.filter(containing(Asset, each))) == [asset], each
    # A word of four may cover no whole piece, whatever letter stands before it.
    for prefix in ("", "Z", "ZZ", "Ł", "ZŁ"):
        world.asset(identifier=f"{prefix}WXYQ", holder_document=COMPANY, holder_nature="PJ")
    assert len(searching.few_containing(Asset, "wxyq")) == 5
    with CaptureQueriesContext(connection) as captured:
        containing(Asset, "2345")
    with connection.cursor() as cursor:
        cursor.execute(f"EXPLAIN {captured[0]['sql']}")
        assert "asset_search" in str(cursor.fetchall())
    monkeypatch.setattr(searching, "FEW", 1)
    assert (searching.few_containing(Asset, PERSON), Asset.objects.filter(containing(Asset, PERSON)).count()) == (
        None,
        2,
    )


def actions(user, **query):
    return [
        each["action"] for each in api_of(user).get("/api/v1/journal/", {"page_size": 1000, **query}).json()["results"]
    ]


def test_the_audit_shows_each_reader_its_own_part_of_the_journal(world):
    world.authorize(world.request())
    position(world, by=world.provider)
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    mine = {"portfolio": world.portfolio.pk}
    assert actions(world.agent, **mine) == [
        "mandate.granted",
        "assessment.run",
        "request.made",
        "asset.registered",
        "request.authorized",
        "mandate.granted",
    ]
    assert actions(world.provider, **mine) == ["request.made", "position.asked"]
    assert actions(other, **mine) == actions(world.rival, **mine) == []
    assert "participant.created" in actions(world.operator)


def test_it_is_filtered_and_exported_without_secrets(world, asset, clock):
    lien = world.pledge(asset).lien
    world.asset(identifier="B-2")
    clock("2026-03-03 10:00")
    world.release(lien, reason="Quitado.")
    assert (
        actions(world.agent, q="a-1", record="liens.lien")
        == actions(world.agent, q=lien.reference)
        == ["lien.constituted", "lien.released"]
    )
    assert (
        actions(world.agent, q="a-1", record="liens.lien", since="03/03/2026")
        == actions(world.agent, q="quitado")
        == ["lien.released"]
    )
    assert f'href="/liens/{lien.pk}/">Pledge K-1<' in browser_of(world.agent).get("/audit/").text
    certificate = issuing.obtain(by=world.agent, asset_id=asset.pk)
    export = b"".join(browser_of(world.operator).get("/audit/?export=csv").streaming_content).decode()
    assert "Status: from active to released" in export
    assert (certificate.token in export, world.agent.tokens.first().digest in export) == (False, False)
