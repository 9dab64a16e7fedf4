from registry.kit import pages
from tests.world import browser_of


def test_a_long_list_is_paged_to_its_end_and_gets_its_count_and_total_by_a_second_call(world, monkeypatch):
    for number in range(1, 6):
        world.asset(identifier=f"A-{number}")
    monkeypatch.setattr(pages, "PAGE_SIZE", 2)
    monkeypatch.setattr(pages, "COUNTED", 3)
    browser, seen = browser_of(world.agent), {}
    for asked in ("1", "2", "3", "99", "x", "9" * 30):
        response = browser.get(f"/assets/?sort=-identifier&page={asked}")
        page = response.context["page"]
        awaits = "tally=1" in response.text
        seen[asked] = ([each.identifier[-1] for each in page], page.has_next(), awaits, response.context["total"])
    assert seen["1"] == seen["x"] == seen["9" * 30] == (["5", "4"], True, True, None)
    assert seen["2"] == (["3", "2"], True, True, None)
    assert seen["3"] == seen["99"] == (["1"], False, False, 5000)
    tally = browser.get("/assets/?tally=1", headers={"HX-Request": "true"}).context["sums"]
    assert tally == {"count": 5, "total": 5000}
    assert browser_of(world.rival).get("/assets/?tally=1", headers={"HX-Request": "true"}).context["sums"]["count"] == 0


def test_the_counts_give_the_asset_lists_own_count_and_total(world):
    other = world.open(world.agent, "Corporate")
    assets = [world.asset(identifier=f"T-{size}", face_value=size) for size in (1, 20, 300)]
    world.update(assets[0], "cancellation")
    world.update(assets[1], "move", portfolio=str(other.pk))
    for user, query, expected in [
        (world.agent, "", (3, 320)),
        (world.agent, f"&portfolio={other.pk}", (1, 20)),
        (world.provider, "", (2, 300)),
        (world.agent, "&q=T-300", (1, 300)),
        (world.rival, "", (0, None)),
    ]:
        sums = browser_of(user).get(f"/assets/?tally=1{query}", HTTP_HX_REQUEST="true").context["sums"]
        assert (sums["count"], sums["total"]) == expected
