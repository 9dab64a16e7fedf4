from django.apps import apps

from registry.journal.models import Recorded
from registry.participants.models import Function, Role
from registry.requests.services import decisions
from tests.screens.walk import walk
from tests.world import COMPANY, browser_of


def test_every_route_is_known_and_keeps_strangers_out(world, clock, monkeypatch, tmp_path):
    """tests/system/test_walk.py takes the same walk as every role."""
    read = walk(world, clock, monkeypatch, tmp_path, is_whole=False)
    # The secrets were there to be found.
    assert {("agent", "/assets/<uuid:pk>/"), ("agent", "/api/v1/assets/<uuid:pk>/")} <= read


def test_providers_of_one_portfolio_see_neither_each_others_requests_nor_names(world):
    (request,) = decisions.authorize(by=world.agent, request_ids=[world.request().pk])
    other = world.enrol("other", COMPANY, Role.PROVIDER)
    world.grant(other, *Function.values)
    browser = browser_of(other)
    assert browser.get(f"/requests/{request.pk}/").status_code == 404
    assert "Another participant" in browser.get(f"/assets/{request.asset_id}/").text
    for page in (f"/assets/{request.asset_id}/", "/portfolios/", f"/portfolios/{world.portfolio.pk}/"):
        assert "Provider S.A." not in browser.get(page).text


def test_every_record_of_a_portfolio_has_a_scope():
    owned = [each for each in apps.get_models() if issubclass(each, Recorded) and hasattr(each, "portfolio")]
    assert len(owned) >= 4
    assert [each for each in owned if not hasattr(each.objects, "visible_to")] == []
