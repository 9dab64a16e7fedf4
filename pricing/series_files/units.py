"""Makes sure that a file holds the series it is given as, in that series' unit. Converts only what is exact."""

import re
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from functools import lru_cache

from phrases import Phrase
from phrases.formats import plain
from pricing.series import CATALOGUE, PROJECTIONS, Unit, about
from pricing.series_files.entries import Entry
from tabular.cells import quoted
from tabular.errors import UnreadableFile

_NAMES = {
    "DI": r"(?<!igp.)\bc?di\b",
    "SELIC": r"selic",
    "IPCA": r"ipca(?!.?(15|e\b))",
    "IPCA-15": r"ipca.?15",
    "IPCA-E": r"ipca.?e\b",
    "INPC": r"inpc",
    "IGPM": r"igp.?m",
    "IGPDI": r"igp.?di",
    "IGPOG": r"igp.?og",
    "TR": r"\btr\b|taxa referencial",
    "TJLP": r"tjlp",
    "USD": r"cotacaovenda|d[oó]lar|ptax",
    "SOFR": r"sofr",
}
_MONTHLY = re.compile(r"\ba\.m\b|% ?mensal|varia[cç][aã]o|\bvar\.", re.IGNORECASE)
_YEARLY = re.compile(r"\ba\.a\b|ao ano", re.IGNORECASE)
#: Every price index has stood above this since its base month, and no month's change has come near it.
_LEAST_INDEX_NUMBER = 50
#: From this day on, DI and Selic are yearly rates over 252 days, from which the daily ones are derived.
_YEARLY_SINCE = date(1998, 1, 1)


def check_description(name: str, description: str, heading: str) -> None:
    """Refuses a file that says, in its titles or above its figures, that it is something else."""
    if name not in CATALOGUE:
        return
    wanted = next((index for index, projection in PROJECTIONS.items() if projection == name), name)
    # A title may list several series. The heading speaks of its own column.
    for text in (heading, description):
        if named := [each for each, pattern in _NAMES.items() if re.search(pattern, text, re.IGNORECASE)]:
            if wanted not in named:
                raise UnreadableFile(
                    Phrase("The file says that it holds %(found)s, not %(series)s.", found=named[0], series=name)
                )
            break
    unit = about(name).unit
    if unit is Unit.INDEX_NUMBER and ("%" in heading or _MONTHLY.search(heading)):
        raise UnreadableFile(_changes_are_not_numbers(name))
    if unit.is_percentage and (_MONTHLY if unit is Unit.YEARLY_RATE else _YEARLY).search(heading):
        raise UnreadableFile(
            Phrase(
                "The column “%(text)s” is in another unit than %(series)s: %(unit)s.",
                text=quoted(heading),
                series=name,
                unit=unit.label,
            )
        )


def _changes_are_not_numbers(name: str) -> Phrase:
    return Phrase(
        "These are monthly changes, and %(series)s needs index numbers. The changes are rounded, so the numbers "
        "cannot be rebuilt from them exactly. Download the series of index numbers.",
        series=name,
    )


def as_published(name: str, entries: list[Entry], notes: list[Phrase]) -> list[Entry]:
    """Each figure in the series' unit, with the places that its publisher gives it."""
    if name in ("DI", "SELIC") and _are_daily_rates(recent := [each for each in entries if each.day >= _YEARLY_SINCE]):
        if early := len(entries) - len(recent):
            notes.append(Phrase("Rows before %(date)s were passed over: %(count)s.", date=_YEARLY_SINCE, count=early))
        entries = [_as_yearly(each) for each in recent]
        notes.append(
            Phrase(
                "The file has daily rates. Each was turned into the one yearly rate that gives it: "
                "%(daily)s%% a day is %(yearly)s%% a year.",
                daily=recent[-1].value,
                yearly=entries[-1].value,
            )
        )
    return [_checked(name, each) for each in entries]


def _are_daily_rates(entries: list[Entry]) -> bool:
    return all(0 < each.value < 1 for each in entries) and any(_places(each.value) > 2 for each in entries)


def _places(value: Decimal) -> int:
    return len(plain(value).partition(".")[2])


def _as_yearly(entry: Entry) -> Entry:
    if (yearly := _yearly(entry.value)) is None:
        raise entry.refusal(
            Phrase(
                "%(rate)s looks like a daily rate, but no yearly rate with two places gives exactly that. "
                "Use the yearly rates, or the daily ones with all six places.",
                rate=entry.value,
            )
        )
    return entry._replace(value=yearly)


@lru_cache(maxsize=4096)
def _yearly(daily: Decimal) -> Decimal | None:
    """Yearly rates 0.01 apart differ by some tens in the daily rate's sixth place, so one fits at most."""
    with localcontext(Context(prec=40, rounding=ROUND_HALF_UP)):
        yearly = (((1 + daily / 100) ** 252 - 1) * 100).quantize(Decimal("0.01"))
        again = (((1 + yearly / 100) ** (Decimal(1) / 252) - 1) * 100).quantize(Decimal("0.000001"))
    return yearly if again == daily else None


def _checked(name: str, entry: Entry) -> Entry:
    unit, places, value = about(name).unit, about(name).places or 0, entry.value
    if unit is Unit.YEARLY_RATE and (_places(value) > places or (value <= 0 and name != "SOFR")):
        raise entry.refusal(
            Phrase(
                "%(rate)s is not a yearly rate above zero with two places, such as %(example)s. Is it a daily rate?",
                rate=value,
                example=Decimal("14.90"),
            )
        )
    if unit is Unit.INDEX_NUMBER and value < _LEAST_INDEX_NUMBER:
        raise entry.refusal(_changes_are_not_numbers(name))
    if unit is Unit.MONTHLY_CHANGE and abs(value) >= _LEAST_INDEX_NUMBER:
        raise entry.refusal(Phrase("%(rate)s is not a month’s change in percent. Is it an index number?", rate=value))
    if (unit is Unit.REAIS and value <= 0) or (unit is Unit.PERIOD_RATE and value < 0):
        raise entry.refusal(Phrase("%(series)s cannot be %(rate)s.", series=name, rate=value))
    if unit in (Unit.REAIS, Unit.PERIOD_RATE) and _places(value) > places:
        raise entry.refusal(
            Phrase("“%(text)s” has more than %(places)s decimal places.", text=plain(value), places=places)
        )
    return entry._replace(value=Decimal(plain(value, places)))
