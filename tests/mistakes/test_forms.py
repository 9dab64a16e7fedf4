"""A form that is sent twice, comes back, or was opened long ago."""

import inspect
import re
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template.loader import get_template
from django.urls import URLResolver, get_resolver

from registry.kit.admin import ServiceAdmin, ServiceAdminForm, site
from registry.kit.forms import ServiceForm
from registry.liens.models import Order
from registry.participants.models import Role, User
from registry.participants.services import directory
from tests.screens.test_changes import Page
from tests.world import BANK, browser_of, fresh

# Django's own templates lean on names that may be absent.
pytestmark = pytest.mark.ignore_template_errors


def views(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from views(pattern.url_patterns)
        elif hasattr(pattern.callback, "view_class"):
            yield pattern.callback.view_class


def templates_of(view):
    """A view that chooses its template has the names in its source."""
    source = inspect.getsource(view.get_template_names)
    return [view.template_name] if view.template_name else re.findall(r'"(\S+\.html)"', source) or ["none found"]


def has_form_state(name):
    source = Path(get_template(name).origin.name).read_text()
    return "kit/form_state.html" in source or any(
        map(has_form_state, re.findall('{% (?:extends|include) "(.*?)"', source))
    )


def test_every_form_carries_what_stops_a_double_or_a_stale_submit():
    forms = {view for view in views(get_resolver().url_patterns) if issubclass(view, ServiceForm)}
    assert len(forms) > 50
    assert {name for view in forms for name in templates_of(view) if not has_form_state(name)} == set()
    editable = [admin for admin in site._registry.values() if isinstance(admin, ServiceAdmin)]
    assert {issubclass(admin.form, ServiceAdminForm) for admin in editable} == {True}


@pytest.mark.parametrize("where", ["/admin/participants/user/{}/change/", "/account/users/{}/"])
def test_an_old_form_does_not_give_back_access(world, where):
    user = world.hire(world.agent.participant, "ana", Role.AGENT)
    manager = directory.amend(by=world.operator, record=world.agent, values={"is_manager": True})
    directory.amend(by=world.operator, record=user, values={"email": "ana@example.org"})
    page = Page(world.operator if "admin" in where else manager, where.format(user.pk), "en")
    directory.amend(by=world.operator, record=fresh(user), values={"role": Role.READ_ONLY})
    assert "The record has changed" in page.send_and_stay(name="Ana B.").text
    assert (fresh(user).name, fresh(user).role) == ("Ana", "read_only")
    page.send()
    assert (fresh(user).name, fresh(user).role) == ("Ana B.", "read_only")


def test_a_form_that_met_a_changed_record_can_be_sent_again(world, asset):
    page = Page(world.agent, f"/requests/correction/?asset={asset.pk}", "en")
    world.update(asset, "correction", percentage="120")
    page.send_and_stay(face_value="5")
    page.send(note="Slip.")
    assert (fresh(asset).percentage, fresh(asset).face_value) == (120, 5)


def test_a_reload_makes_no_second_token(world):
    page = Page(world.agent, "/account/", "en")
    page.send(name="Mine")
    assert "had already been created" in page.send(name="Mine").text
    assert world.agent.tokens.count() == 1


def test_a_file_outlives_an_error_in_another_field(world, asset):
    page = Page(world.operator, f"/requests/order/?asset={asset.pk}", "en")
    assert "Use order.pdf" in page.send_and_stay(file=SimpleUploadedFile("order.pdf", b"%PDF")).text
    page.send(case_number="C-1")
    assert bytes(Order.objects.get().file.content) == b"%PDF"


def test_the_admin_shows_a_clash_at_its_field_and_finds_as_the_lists_do(world):
    other, admin = world.open(world.agent, "Corporate"), browser_of(world.operator)
    answer = admin.post(f"/admin/participants/portfolio/{other.pk}/change/", {"name": "retail"})
    assert "already a portfolio with this name" in answer.text
    twin = {"username": "AGENT", "name": "Twin", "participant": world.agent.participant_id, "role": "agent"}
    assert "This username is taken" in admin.post("/admin/participants/user/add/", twin).text
    assert not User.objects.filter(username="AGENT").exists()
    for text in (f"{BANK[:2]}.{BANK[2:5]}.{BANK[5:8]}", "ágent"):
        found = admin.get("/admin/participants/participant/", {"q": text}).context["cl"].result_list
        assert list(found) == [world.agent.participant]


def test_signing_in_leads_back_to_the_admin(world, client):
    destination = client.get("/admin/", follow=True).context["next"]
    assert browser_of(world.operator).get(destination, follow=True).redirect_chain == [("/admin/", 302)]
