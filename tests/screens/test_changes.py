from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from registry.liens.models import Lien
from registry.requests.models import Request
from tests.world import COMPANY, OTHER_PERSON, PERSON, REDEEMABLE, RIVAL, api_of, browser_of, fresh, standing


class Page(HTMLParser):
    """A form as a browser would send it, with what it opened with."""

    def __init__(self, user, url, language="pt-br"):
        super().__init__()
        self.client, self.url, self.values, self.select = browser_of(user, HTTP_ACCEPT_LANGUAGE=language), url, {}, None
        self.feed(self.client.get(url).text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        is_unticked = attributes.get("type") in ("checkbox", "radio") and "checked" not in attributes
        if tag in ("input", "textarea") and "name" in attributes and attributes.get("type") != "file":
            if is_unticked:
                return
            self.values[attributes["name"]] = attributes.get("value", "on" if "checked" in attributes else "")
        elif tag == "select":
            self.select = attributes["name"]
        elif tag == "option" and (self.select not in self.values or "selected" in attributes):
            self.values[self.select] = attributes["value"]

    def send(self, suffix="", **typed):
        return self.client.post(self.url + suffix, self.values | typed, follow=True)

    def send_and_stay(self, **typed):
        """For a form that comes back: what it then holds is what the next `send` sends."""
        response, self.values = self.send(**typed), {}
        self.feed(response.text)
        return response


def scan():
    return SimpleUploadedFile("order.pdf", b"%PDF")


def test_a_selection_is_pledged_and_authorized_together(world, asset):
    other = world.asset(identifier="A-2")
    world.pledge(other, amount="400")
    page = Page(world.provider, f"/requests/lien/?asset={asset.pk}&asset={other.pk}")
    typed = {"creditor_document": RIVAL, "contract": "K-9", f"amount-{asset.pk}": "1.000,01"}
    assert "CDB A-1: Este ativo só tem R$\xa01.000,00 livres" in page.send(**typed).text
    for _double_click in range(2):
        page.send(**typed | {f"amount-{asset.pk}": "250,50"})
    assert sorted(Request.objects.pending().values_list("amount", flat=True)) == [250.5, 600]
    agent = browser_of(world.agent)
    assert "Authorize all" in agent.get("/").text
    agent.post(f"/requests/authorize/?file={Request.objects.pending().first().batch}")
    assert Lien.objects.filter(contract="K-9").count() == 2


@pytest.mark.parametrize("language", ["pt-br", "en"])
@pytest.mark.parametrize("face_value", ["1000", "1.125", "1234567.12345678"])
def test_a_correction_changes_only_what_was_retyped(world, language, face_value):
    asset = world.asset(**REDEEMABLE, face_value=face_value, rate="1.125", quantity="1000")
    Page(world.agent, f"/requests/correction/?asset={asset.pk}", language).send(percentage="101", note="Slip.")
    assert Request.objects.get(type="update").data == {"reason": "correction", "percentage": "101.00", "note": "Slip."}


def test_a_page_left_open_does_not_undo_a_colleagues_change(world, asset):
    page = Page(world.agent, f"/requests/correction/?asset={asset.pk}", "en")
    world.update(asset, "correction", percentage="120")
    assert "The record has changed" in page.send(face_value="5", note="Slip.").text
    assert (fresh(asset).percentage, fresh(asset).face_value) == (120, 1000)


def test_an_amendment_leaves_alone_a_rank_that_has_moved_meanwhile(world, asset):
    first, second, _ = (world.pledge(asset, amount="100", contract=name).lien for name in "ABC")
    page = Page(world.agent, f"/requests/amendment/?lien={second.pk}")
    world.release(first)
    page.send(amount="200", reason="Reforço.")
    assert standing(asset) == [("B", 200, 200), ("C", 100, 100)]


def test_the_approver_sees_before_and_after_everywhere_it_decides(world, asset):
    request = world.update(asset, "correction", world.provider, maturity_date="2028-01-05")
    for url in ("/", f"/requests/{request.pk}/", f"/requests/authorize/?request={request.pk}"):
        page = browser_of(world.agent).get(url).text
        assert 0 < page.index("2027-01-05") < page.index("2028-01-05")


def test_the_preview_shows_the_effect_or_the_obstacle_and_keeps_nothing(world, asset):
    world.load_rates(end="2026-03-02")
    world.pledge(asset, amount="600")
    page = Page(world.agent, f"/requests/redemption/?asset={asset.pk}", "en")
    assert "Income tax, 22.5%" in page.send("&preview").text
    assert "is free, and this needs" in page.send("&preview", amount="401").text
    assert "Once the form is complete" in page.send("&preview", amount="x").text
    assert fresh(asset).issue_value == 1000


@pytest.mark.parametrize(
    ("route", "typed", "expected"),
    [
        ("holder", {"holder_document": OTHER_PERSON, "ground": "succession", "note": "Probate."}, "Holder changed by"),
        ("redemption", {"date": "02/02/2026"}, "Redeems the whole asset on 2026-02-02"),
        ("payment", {}, "Reports that the asset was paid on 2026-03-02"),
        ("cancellation", {"note": "Never issued."}, "This registration ended on 2026-03-02"),
        ("move", {}, "This field is required"),
    ],
)
def test_each_update_has_its_page(world, route, typed, expected):
    asset = world.asset(**REDEEMABLE, maturity_date="2026-02-27")
    assert expected in Page(world.agent, f"/requests/{route}/?asset={asset.pk}", "en").send(**typed).text


def test_the_operator_blocks_a_holder_and_lifts_it_each_with_its_file(world, asset):
    world.asset(identifier="A-2")
    page = Page(world.operator, f"/liens/block/?holder={PERSON}", "en")
    assert "This field is required" in page.send(case_number="C-1").text
    assert "Assets blocked: 2." in page.send(case_number="C-1", file=scan()).text
    query = "&".join(f"lien={each.pk}" for each in Lien.objects.all())
    Page(world.operator, f"/requests/release/?{query}").send(case_number="C-1", reason="Acordo.", file=scan())
    assert [(each.status, each.order.file.name) for each in Lien.objects.all()] == [("released", "order.pdf")] * 2


def test_a_creditors_pages_show_nothing_else_of_the_portfolio(world, asset):
    world.pledge(asset, amount="1", creditor_document=COMPANY, contract="SECRET")
    lien = world.authorize(world.pledge(asset, world.provider, amount="1")).lien
    world.release(lien, world.provider, reason="SECRET")
    creditor = browser_of(world.rival)
    seen = "".join(creditor.get(url).text for url in ("/liens/", f"/liens/{lien.pk}/"))
    assert "K-1" in seen
    for hidden in ("SECRET", "Retail", "Provider S.A.", f"/assets/{asset.pk}", "/requests/release/?"):
        assert hidden not in seen.replace("/certificates/assets/", "")


def test_a_former_creditor_learns_nothing_of_the_asset_since(world, asset):
    lien = world.release(world.pledge(asset).lien).lien
    world.update(asset, "correction", holder_document=OTHER_PERSON, face_value="777")
    creditor = browser_of(world.rival)
    seen = "".join(creditor.get(url).text for url in ("/liens/", f"/liens/{lien.pk}/"))
    seen += str(api_of(world.rival).get("/api/v1/liens/").json()["results"][0]["asset_terms"])
    assert ("K-1" in seen, "000.204" in seen, "777.00" in seen) == (True, False, False)
    assert "K-1" not in creditor.get(f"/liens/?q={OTHER_PERSON}").text


def test_a_pledge_selected_beside_an_order_is_not_released_by_it(world, asset):
    pledge, order = world.pledge(asset).lien, world.order(asset, world.agent)
    page = Page(world.agent, f"/requests/release/?lien={pledge.pk}&lien={order.pk}")
    page.send(case_number="C-2", reason="Acordo.", file=scan())
    assert (fresh(pledge).status, fresh(pledge).order, fresh(order).order.case_number) == ("released", None, "C-2")
