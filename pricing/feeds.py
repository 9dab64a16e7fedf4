"""Fetches series from their publishers. Nothing here runs unless it is asked to."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from http import HTTPStatus
from http.client import HTTPException
from typing import ClassVar
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from phrases import Phrase, Problem
from pricing.series import Series, month_of
from pricing.series_files import Reading, read_file
from pricing.series_files.replies import grid_of_reply, is_reply

#: Where a series with no figures starts. Earlier years have jumps that are real, but would all need looking at.
START = date(2000, 1, 1)
TIMEOUT_SECONDS, TRIES, MAX_REPLY_BYTES = 30, 2, 20 * 2**20


class FeedError(Problem):
    def __init__(self, message: Phrase) -> None:
        super().__init__("feed_failed", message)


@dataclass(frozen=True)
class Feed:
    code: str

    service: ClassVar[str]
    #: The environment variable that can name a mirror, and the address without it.
    variable: ClassVar[str]
    address: ClassVar[str]
    #: Whether 404 means that the range has no figures.
    empty_is_404: ClassVar[bool] = False

    def __str__(self) -> str:
        return f"{self.service} {self.code}"

    def paths(self, first: date, last: date) -> Iterator[str]:
        raise NotImplementedError


class SGS(Feed):
    service, variable, address, empty_is_404 = "BCB SGS", "LASTRO_BCB_URL", "https://api.bcb.gov.br", True

    def paths(self, first: date, last: date) -> Iterator[str]:
        # It refuses a daily series for more than ten years, and is slow near that.
        while first <= last:
            until = min(last, date(first.year + 4, 12, 31))
            dates = f"dataInicial={first:%d/%m/%Y}&dataFinal={until:%d/%m/%Y}"
            yield f"/dados/serie/bcdata.sgs.{self.code}/dados?formato=json&{dates}"
            first = until + timedelta(1)


class Sidra(Feed):
    service, variable, address = "IBGE SIDRA", "LASTRO_IBGE_URL", "https://apisidra.ibge.gov.br"

    def paths(self, first: date, last: date) -> Iterator[str]:
        table, variable = self.code.split("/")
        yield f"/values/t/{table}/n1/all/v/{variable}/p/{first:%Y%m}-{last:%Y%m}"


class Ipeadata(Feed):
    service, variable, address = "Ipeadata", "LASTRO_IPEADATA_URL", "https://www.ipeadata.gov.br"

    def paths(self, first: date, last: date) -> Iterator[str]:
        yield f"/api/odata4/ValoresSerie(SERCODIGO='{self.code}')"


FEEDS: dict[str, Feed] = {
    "DI": SGS("4389"),
    "SELIC": SGS("1178"),
    "IPCA": Sidra("1737/2266"),
    "INPC": Sidra("1736/2289"),
    "IGPM": Ipeadata("IGP12_IGPM12"),
    "IGPDI": Ipeadata("IGP12_IGPDI12"),
    "IGPOG": Ipeadata("IGP12_IGPOG12"),
    "TR": SGS("226"),
    "TJLP": SGS("256"),
    "USD": SGS("1"),
}


def fetch(name: str, first: date, today: date) -> Reading:
    """The series from `first` to as far as it can have been published. Raises `FeedError`, which names the cause."""
    feed, last = FEEDS[name], Series(name, {}).horizon(today)
    found, notes = Series(name, {}), list[Phrase]()
    for path in feed.paths(first, last):
        try:
            reading = _read(name, _get(feed, path))
        except Problem as problem:
            raise FeedError(Phrase("%(file)s: %(cause)s", file=str(feed), cause=problem.message)) from None
        if reading:
            found = found.overlaid(reading.series)
            notes += reading.notes
    # Asked for dates past its end, SGS may answer with its last row. Ipeadata always sends everything.
    rates = {day: rate for day, rate in found.rates.items() if first <= day <= last}
    periods = {key: rate for key, rate in found.short_periods.items() if first <= key[0] <= last}
    return Reading(replace(found, rates=rates, short_periods=periods), notes)


def overlap(series: Series) -> date:
    """Where to fetch from, so that a late revision of what is already known is seen."""
    return month_of(series.last, -3) if series.last and not series.simulated else START


def _read(name: str, content: bytes | None) -> Reading | None:
    if content is None:
        return None
    if not is_reply(content):
        raise FeedError(Phrase("The answer was a web page or other text, not the series. Try again later."))
    return read_file(name, content) if grid_of_reply(content) else None


def _get(feed: Feed, path: str, tries: int = TRIES) -> bytes | None:
    address = (os.environ.get(feed.variable) or feed.address).rstrip("/")
    if not address.startswith(("https://", "http://")):
        raise FeedError(Phrase("%(variable)s must begin with https:// or http://.", variable=feed.variable))
    try:
        request = Request(address + path, headers={"Accept": "application/json", "User-Agent": "Lastro"})
        with urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            content: bytes = response.read(MAX_REPLY_BYTES + 1)
    except HTTPError as error:
        with error:
            # A web page comes from a proxy or a wrong address, and says nothing about the series.
            is_page = error.read(1000).lstrip().startswith(b"<") or error.headers.get_content_type() == "text/html"
        if error.code == HTTPStatus.NOT_FOUND and feed.empty_is_404 and not is_page:
            return None
        if error.code >= HTTPStatus.INTERNAL_SERVER_ERROR and tries > 1:
            return _get(feed, path, tries - 1)
        raise FeedError(Phrase("The service answered with HTTP status %(status)s.", status=str(error.code))) from None
    except (OSError, HTTPException, ValueError) as error:
        if tries > 1:
            return _get(feed, path, tries - 1)
        cause = str(getattr(error, "reason", error))
        raise FeedError(Phrase("The service could not be reached: %(cause)s", cause=cause)) from None
    if len(content) > MAX_REPLY_BYTES:
        raise FeedError(Phrase("The answer is too large to be a series."))
    return content
