from django.test import Client
from rest_framework.test import APIClient

from registry.journal.models import Entry
from registry.kit.models import Receipt
from registry.notifications import access_letters, mail
from registry.notifications.models import Letter
from registry.participants.models import Role, Token, User
from registry.participants.services import credentials, portfolios, team
from tests.access.conftest import PASSWORD, actions_on, enrol, is_in, link_in, path_of, sign_in
from tests.world import api_of, browser_of, fresh, refused, terms

NEWCOMER = {"username": "newcomer", "name": "Newcomer", "email": "new@example.org", "role": "agent"}


def choose(link, password=PASSWORD):
    return Client().post(link, {"new_password1": password, "new_password2": password}, follow=True)


def holding(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def test_an_invited_colleague_chooses_a_password_once(agent, mailoutbox):
    browser_of(agent).post("/account/users/new/", NEWCOMER)
    link = link_in(mailoutbox)
    assert (mailoutbox[0].to, link in Letter.objects.get().body) == (["new@example.org"], False)
    assert Client().get(link).status_code == 200
    assert "too short" in choose(link, "short").text
    assert "has expired" in choose(link[:-2] + "/").text
    assert "Sign in as newcomer" in choose(link).text
    assert "already used" in choose(link, "another password").text
    assert is_in(sign_in("newcomer")[0])
    newcomer = User.objects.get(username="newcomer")
    assert (newcomer.participant, newcomer.manages_users) == (agent.participant, False)
    assert actions_on(newcomer) == ["user.invited", "user.password_set"]


def test_a_link_ends_with_its_time_its_address_or_its_successor(agent, clock, mailoutbox):
    user = access_letters.invite(by=agent, **NEWCOMER)
    for end in (
        lambda: access_letters.send_link(by=agent, user_id=user.pk),
        lambda: team.change(by=agent, user_id=user.pk, email="right@example.org"),
        lambda: clock("2026-03-09 10:00"),
    ):
        mail.send_due()
        access_letters.send_link(by=agent, user_id=user.pk)
        secret = link_in(mailoutbox).split("/")[2]
        assert credentials.user_of_link(secret) == user
        end()
        with refused("link_expired"):
            credentials.user_of_link(secret)


def test_a_reset_tells_no_stranger_who_exists_ends_sessions_and_leaves_the_second_factor(agent, mailoutbox):
    enrol(agent)
    stolen = browser_of(fresh(agent))
    pages = [Client().post("/password/", {"who": who}, follow=True) for who in ("nobody", "Agent@Example.org")]
    assert all("If that account exists" in page.text for page in pages)
    choose(link_in(mailoutbox), "another password")
    assert (len(mailoutbox), is_in(stolen)) == (1, False)
    assert path_of(sign_in(password="another password")[1]) == "/login/code/"
    assert [Client().post("/password/", {"who": "nobody"}).status_code for _ in range(3)] == [302, 302, 429]


def test_a_manager_keeps_only_its_own_users_and_cannot_become_one_of_them(world, agent):
    for field, value in (("role", "operator"), ("username", "RIVAL"), ("username", "a b"), ("email", "a@b\nBcc: c")):
        with refused("invalid", field):
            team.add(by=agent, **NEWCOMER | {field: value})
    colleague = team.add(by=agent, **NEWCOMER)
    credentials.set_password(by=colleague, user=colleague, password=PASSWORD)
    with refused("invalid", "email"):
        team.change(by=agent, user_id=colleague.pk, email="agent@example.org")
    with refused("not_found"):
        team.change(by=agent, user_id=world.rival.pk, is_active=False)
    with refused("wrong_role"):
        team.change(by=colleague, user_id=colleague.pk, is_manager=True)
    for change in ({"is_active": False}, {"is_manager": False}, {"role": "read_only"}):
        with refused("own_access"):
            team.change(by=agent, user_id=agent.pk, **change)


def test_deactivating_a_user_ends_its_session_and_tokens_at_once_and_for_good(world):
    colleague = world.hire(world.agent.participant, "colleague", Role.AGENT)
    browser, dormant, api, manager = (
        browser_of(colleague),
        browser_of(colleague),
        api_of(colleague),
        api_of(world.agent),
    )
    assert (is_in(browser), api.get("/api/v1/assets/").status_code) == (True, 200)
    manager.post(f"/api/v1/users/{colleague.pk}/deactivate/")
    assert (is_in(browser), api.get("/api/v1/assets/").status_code) == (False, 401)
    assert manager.post(f"/api/v1/users/{colleague.pk}/reactivate/").json()["is_active"]
    assert (is_in(dormant), api.get("/api/v1/assets/").status_code) == (False, 401)


def test_revoking_a_mandate_a_role_or_a_token_holds_from_the_next_call(world, asset):
    body = {"type": "register", "portfolio": str(world.portfolio.pk), "data": terms(identifier="A-2")}
    browser, api = browser_of(world.provider), api_of(world.provider)

    def answers():
        reads = (browser.get(f"/assets/{asset.pk}/"), api.get(f"/api/v1/assets/{asset.pk}/"))
        return [each.status_code for each in (*reads, api.post("/api/v1/requests/", body))]

    assert answers() == [200, 200, 201]
    team.change(by=world.operator, user_id=world.provider.pk, role="read_only")
    assert answers() == [200, 200, 403]
    team.change(by=world.operator, user_id=world.provider.pk, role="provider")
    portfolios.revoke_mandate(by=world.agent, mandate_id=world.mandate.pk)
    assert answers() == [404, 404, 404]
    browser.post(f"/account/tokens/{world.provider.tokens.get().pk}/revoke/")
    assert answers() == [404, 401, 401]


def test_a_token_is_held_to_its_scope_and_its_days(world, clock):
    for scope, expected in (
        ("read_only", [200, 403, 403]),
        ("read_write", [200, 201, 403]),
        ("manage", [200, 201, 201]),
    ):
        api = holding(credentials.issue_token(by=world.agent, name=scope, scope=scope, days=2))
        calls = (
            api.get("/api/v1/users/"),
            api.post("/api/v1/portfolios/", {"name": scope, "methodology": "b3"}, "json"),
            api.post("/api/v1/tokens/", {"name": "child"}, "json", headers={"Idempotency-Key": "1"}),
        )
        assert [each.status_code for each in calls] == expected
    secret = calls[-1].json()["secret"]
    assert (secret in Receipt.objects.get().answer, holding(secret).get("/api/v1/users/").status_code) == (False, 200)
    clock("2026-03-04 10:01")
    assert [each.get("/api/v1/users/").status_code for each in (api, holding(secret))] == [401, 401]


def test_the_account_page_shows_a_new_token_once(world):
    browser = browser_of(world.agent)
    assert "from 1 to 366 days" in browser.post("/account/", {"name": "ERP", "days": 367}).text
    assert "Copy this token now" in browser.post("/account/", {"name": "ERP"}).text
    token = Token.objects.get()
    assert (token.scope, str(token.expires_at.date())) == ("read_write", "2026-05-31")
    assert "Copy this token now" not in browser.get("/account/").text


def test_a_second_user_is_required_only_if_there_is_one_and_is_not_dropped_quietly(agent, mailoutbox):
    browser, api = browser_of(agent), api_of(agent)
    assert "First invite a second user" in browser.post("/account/second-user/", {"required": "yes"}).text
    team.add(by=agent, **NEWCOMER)
    browser.post("/account/second-user/", {"required": "yes"})
    assert api.get("/api/v1/team/").json() == {"requires_second_user": True}
    assert set(api.post("/api/v1/team/", {"requires_second_user": False}).json()["errors"]) == {"reason"}
    api.post("/api/v1/team/", {"requires_second_user": False, "reason": "Holidays."})
    assert Entry.objects.get(action="participant.second_user_waived").reason == "Holidays."
    mail.send_due()
    assert [each.to for each in mailoutbox] == [["new@example.org"]]
