import json
from datetime import date
from decimal import Decimal

import pytest

from lastro.cli import main
from pricing import feeds
from pricing.series_files import read_folder
from tests.world import refused

TODAY = date(2026, 3, 2)
GOOD = 200, b'[{"data": "27/02/2026", "valor": "14.90"}]'


def fetch(name="DI", first=date(2026, 2, 1), today=TODAY):
    return feeds.fetch(name, first, today).series


def test_a_long_range_is_asked_for_in_parts_of_which_some_are_empty(publishers):
    publishers.publish("4389", {"31/12/2014": "11.57", "02/01/2015": "11.57", "27/02/2026": "14.90"})
    assert fetch(first=feeds.START).days == [date(2014, 12, 31), date(2015, 1, 2), date(2026, 2, 27)]
    assert len(publishers.calls) == 6
    assert publishers.calls[-1].endswith("sgs.4389/dados?formato=json&dataInicial=01/01/2025&dataFinal=02/03/2026")


def test_an_earlier_row_for_a_range_past_the_end_is_dropped(publishers):
    publishers.publish("4389", {"30/01/2026": "14.90"})
    assert fetch().rates == {}


def test_tjlp_is_asked_for_a_quarter_ahead(publishers):
    publishers.publish("256", {"01/03/2026": "9.19", "01/06/2026": "9.13"})
    assert fetch("TJLP").of_month(TODAY, 3) == Decimal("9.13")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, b'{"error": "Internal fault", "code": 9}'), "not a series: “Internal fault”"),
        ((200, b"<!DOCTYPE html><html><body>Rejected</body></html>"), "a web page"),
        ((200, b""), "a web page or other text"),
        ((200, GOOD[1][:-5]), "cut short"),
        ((200, b'[{"data": "28/02/2026", "valor": "14.90"}]'), "not a business day"),
        ((200, b" " * 201), "too large"),
        ((406, b"{}"), "HTTP status 406"),
        ((503, b""), "HTTP status 503"),
        ((None, b""), "could not be reached"),
    ],
)
def test_a_bad_answer_names_the_service_and_the_cause(publishers, monkeypatch, reply, cause):
    monkeypatch.setattr(feeds, "MAX_REPLY_BYTES", 200)
    publishers.replies["4389"] = [reply]
    with refused("feed_failed") as caught:
        fetch()
    assert str(caught.value).startswith("BCB SGS 4389: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize("fault", [502, None])
def test_a_passing_fault_is_tried_again(publishers, fault):
    publishers.replies["4389"] = [(fault, b""), GOOD]
    assert fetch().rates == {date(2026, 2, 27): Decimal("14.90")}


def test_only_sgs_says_nothing_with_a_404(publishers):
    publishers.replies["/"] = [(404, b"")]
    assert fetch().rates == {}
    with refused("feed_failed"):
        fetch("IPCA")


def test_the_publishers_own_answers(shared, publishers):
    folder, first, today = shared / "market/as-published", date(2019, 1, 1), date(2026, 11, 6)
    publishers.sgs["1178"] = json.loads((folder / "bcb_sgs_api_11.json").read_text())
    publishers.sgs["226"] = json.loads((folder / "bcb_sgs_api_226.json").read_text())
    publishers.replies = {
        "/values/t/1737/n1/all/v/2266/p/201901-202611": [
            (200, (folder / "ibge_sidra_api_1737_v2266.json").read_bytes())
        ],
        "/api/odata4/ValoresSerie(SERCODIGO='IGP12_IGPM12')": [(200, (folder / "ipeadata_api_igpm.json").read_bytes())],
    }
    found = {name: fetch(name, first, today) for name in ("SELIC", "TR", "IPCA", "IGPM")}
    assert {name: (len(each.rates), str(each.last), str(each.on(each.last))) for name, each in found.items()} == {
        "SELIC": (1899, "2026-07-23", "14.15"),
        "TR": (29, "2026-11-05", "0.1695"),
        "IPCA": (12, "2026-09-01", "7695.82"),
        "IGPM": (12, "2026-10-01", "1243.905"),
    }


def test_the_command_keeps_a_folder_up_to_date_and_overwrites_no_figure(publishers, clock, tmp_path, capsys):
    def sync(**rows):
        publishers.publish("4389", {f"{day[1:]}/02/2026": rate for day, rate in rows.items()})
        return main(["rates", "sync", "di", "--into", str(tmp_path)]), capsys.readouterr().out

    assert sync(d25="14.90") == (0, "DI     Figures added: 1.\n")
    assert sync(d25="14.90", d26="14.65") == (0, "DI     Figures added: 1.\n")
    status, output = sync(d25="14.91", d26="14.65")
    assert (status, "Revisions: 1." in output) == (1, True)
    assert list(read_folder(tmp_path)["DI"].rates.values()) == [Decimal("14.90"), Decimal("14.65")]
    assert main(["rates", "sync", "SOFR", "--into", str(tmp_path)]) == 2


def test_a_web_page_with_a_404_is_a_failure(publishers):
    publishers.replies["/"] = [(404, b"<html>Not here</html>")]
    with refused("feed_failed"):
        fetch()
