import io
import re

from django.core.management import call_command
from django_otp.plugins.otp_static.models import StaticToken

from registry.notifications import mail
from registry.participants.services import credentials, second_factor
from tests.access.conftest import PASSWORD, actions_on, code, enrol, is_in, key_in, path_of, sign_in
from tests.world import api_of, browser_of, fresh, refused


def give(browser, text):
    return browser.post("/login/code/", {"code": text}, follow=True)


def test_a_password_alone_opens_nothing_not_even_the_admin(world, agent, required):
    credentials.set_password(by=world.operator, user=world.operator, password=PASSWORD)
    browser, page = sign_in("operator", next="/admin/")
    assert path_of(page) == "/login/set-up/"
    assert path_of(browser.get("/admin/", follow=True)) == "/login/"
    assert not is_in(browser)

    assert "This code is wrong" in browser.post("/login/set-up/", {"code": code(b"another key")}).text
    assert fresh(world.operator).second_factor_since is None
    done = browser.post("/login/set-up/", {"code": code(key_in(page.text))})
    codes = re.findall(r"(?:\w{4}-){3}\w{4}(?=<br>)", done.text)
    assert (len(set(codes)), 'href="/admin/"' in done.text) == (10, True)
    assert browser.get("/admin/").status_code == 200
    assert not {each.replace("-", "") for each in codes} & set(StaticToken.objects.values_list("token", flat=True))


def test_requiring_it_ends_the_sessions_that_lack_it_and_no_token(agent, required):
    assert not is_in(browser_of(agent))
    assert api_of(agent).get("/api/v1/assets/").status_code == 200


def test_a_code_of_either_kind_works_once(agent, clock):
    # RFC 6238's first vector, cut to six digits, shows that the tests' app is a true one.
    clock("1969-12-31 21:00:59", tick=False)
    assert code() == "287082"
    clock("2026-03-02 10:00", tick=False)
    recovery = enrol(agent)[0]
    for minute, text in (("10:01", None), ("10:02", recovery.upper().replace("-", " "))):
        clock(f"2026-03-02 {minute}", tick=False)
        (first, page), (second, _) = sign_in(), sign_in()
        assert (path_of(page), is_in(first)) == ("/login/code/", False)
        give(first, text or code())
        assert "already used" in give(second, text or code()).text
        assert (is_in(first), is_in(second)) == (True, False)
    assert second_factor.recovery_codes_left(agent) == 9


def test_each_wrong_code_doubles_the_wait_even_for_the_right_one(agent, clock):
    enrol(agent)
    for second, wait in ((0, 1), (1, 2), (3, 4), (7, 8)):
        clock(f"2026-03-02 10:01:{second:02}", tick=False)
        with refused("invalid", "code"):
            second_factor.check(user=agent, code="000000")
        with refused("too_many_attempts") as caught:
            second_factor.check(user=agent, code=code())
        assert f"wait {wait} s" in str(caught.value)


def test_a_half_done_sign_in_cannot_set_another_key_nor_outlive_its_time_or_password(agent, required, clock):
    early, _ = sign_in()
    enrol(agent)
    late, _ = sign_in()
    assert [path_of(each.get("/login/set-up/", follow=True)) for each in (early, late)] == ["/login/"] * 2

    clock("2026-03-02 10:11", tick=False)
    assert "has expired, or was already completed" in give(late, code()).text
    robbed, _ = sign_in()
    credentials.set_password(by=agent, user=agent, password="another password")
    give(robbed, code())
    assert (is_in(late), is_in(robbed)) == (False, False)


def test_moving_to_another_phone_takes_a_code_of_the_old_and_ends_the_other_sessions(agent, clock):
    old_codes = enrol(agent)
    here, elsewhere = browser_of(fresh(agent)), browser_of(fresh(agent))
    key = key_in(here.get("/account/two-factor/set-up/").text)
    assert "is wrong" in here.post("/account/two-factor/set-up/", {"code": code(key), "old_code": "000000"}).text
    clock("2026-03-02 10:01", tick=False)
    assert "I have kept" in here.post("/account/two-factor/set-up/", {"code": code(key), "old_code": code()}).text
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    with refused("invalid"):
        second_factor.check(user=agent, code=old_codes[0])


def test_it_can_be_turned_off_only_where_it_is_optional(agent, settings):
    codes = enrol(agent)
    browser = browser_of(fresh(agent))
    renewed = re.search(r"(?:\w{4}-){3}\w{4}(?=<br>)", browser.post("/account/two-factor/", {"code": codes[0]}).text)[0]
    settings.REQUIRE_SECOND_FACTOR = True
    with refused("second_factor_required"):
        second_factor.turn_off(user=agent)
    settings.REQUIRE_SECOND_FACTOR = False
    browser.post("/account/two-factor/", {"code": renewed, "turn_off": ""})
    assert actions_on(agent)[-2:] == ["user.recovery_codes_renewed", "user.second_factor_removed"]
    assert is_in(sign_in()[0])


def test_a_lost_phone_is_reset_by_somebody_else_and_its_owner_is_told(world, agent, required, mailoutbox, clock):
    enrol(agent)
    url = f"/api/v1/users/{agent.pk}/reset-second-factor/"
    assert api_of(agent).post(url, {"reason": "Lost."}).json()["code"] == "own_access"
    assert api_of(world.operator).post(url, {"reason": "Lost."}).json()["second_factor_since"] is None
    mail.send_due()
    assert "operator has reset your second factor" in mailoutbox[0].body
    assert path_of(sign_in()[1]) == "/login/set-up/"

    enrol(world.operator)
    call_command("reset_second_factor", "operator", reason="Lost.", stdout=io.StringIO())
    assert (fresh(world.operator).second_factor_since, actions_on(world.operator)[-1]) == (None, second_factor.RESET)
