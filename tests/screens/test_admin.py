import pytest
from django.urls import reverse

from registry.documents import punctuated
from registry.journal.models import Entry
from registry.journal.verification import verify
from registry.kit.admin import site
from registry.participants.models import Mandate, Participant, Portfolio, Role, User
from tests.world import BANK, COMPANY, book, browser_of, fresh, terms

# Django's own templates lean on names that may be absent.
pytestmark = pytest.mark.ignore_template_errors

PARTICIPANTS = "/admin/participants/participant/"


@pytest.fixture
def admin(world):
    return browser_of(world.operator)


def test_the_operator_sets_up_an_agent_and_all_of_it_is_journaled(world, admin):
    admin.post(f"{PARTICIPANTS}add/", {"name": "New", "document": punctuated(COMPANY), "kind": "agent"})
    new = Participant.objects.get(document=COMPANY)
    for action in ("admitted", "connected"):
        form = {"action": action, "_selected_action": new.pk}
        assert 'name="reason"' in admin.post(PARTICIPANTS, form).text
        admin.post(PARTICIPANTS, form | {"reason": "Approved."})
    user = {"username": "new", "name": "New", "participant": new.pk, "role": "agent", "is_active": "on"}
    admin.post("/admin/participants/user/add/", user | {"new_password": "a long password"})
    admin.post("/admin/participants/portfolio/add/", {"agent": new.pk, "name": "First", "methodology": "cerc"})
    grant = {"portfolio": Portfolio.objects.get(agent=new).pk, "provider": world.provider.participant_id}
    admin.post("/admin/participants/mandate/add/", grant | {"functions": ["consult"]})
    admin.post(f"{PARTICIPANTS}{new.pk}/change/", {"name": "Renamed", "status": "excluded"})

    assert (fresh(new).name, fresh(new).status, fresh(new).is_connected) == ("Renamed", "admitted", True)
    assert User.objects.get(username="new").check_password("a long password")
    assert Mandate.objects.get(portfolio__agent=new).functions == ["consult"]
    assert Entry.objects.get(action="participant.admitted").reason == "Approved."
    assert verify().faults == []


@pytest.mark.parametrize(("document", "cause"), [(BANK, "already a participant"), ("123", "Check its digits")])
def test_a_services_refusal_returns_to_the_form(admin, document, cause):
    assert cause in admin.post(f"{PARTICIPANTS}add/", {"name": "New", "document": document, "kind": "agent"}).text


def test_every_record_opens_and_none_can_be_deleted_or_edited_outside_the_directory(world, admin):
    world.upload(book(terms()), world.agent, preview=False)
    world.load_rates()
    for model in site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert admin.get(reverse(f"{name}_changelist"), {"q": "a"}).status_code == 200
        if record := model.objects.first():
            assert admin.get(reverse(f"{name}_change", args=[record.pk])).status_code == 200
            assert admin.post(reverse(f"{name}_delete", args=[record.pk]), {"post": "yes"}).status_code == 403
            if model._meta.app_label != "participants":
                assert admin.post(reverse(f"{name}_change", args=[record.pk])).status_code == 403


def test_only_the_operators_staff_get_in(world):
    for user in (world.agent, world.hire(world.operator.participant, "desk", Role.DESK)):
        assert browser_of(user).get(PARTICIPANTS, follow=True).status_code == 403
