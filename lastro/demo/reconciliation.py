"""The demo's reconciliations: past results, a lapse, and last month's upload with a difference of each kind."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from uuid import UUID

from django.conf import settings
from django.core.files.base import ContentFile
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from lastro.demo import cast
from lastro.demo.stage import Stage
from pricing import Methodology
from pricing.calendars import national
from reconciliation import jobs, months
from reconciliation.models import Period, Reconciliation
from reconciliation.services import periods, uploads
from registry.documents import punctuated
from registry.errors import NotFound
from registry.kit.http import download, user_of
from registry.participants.models import Function, Portfolio, User
from registry.valuations.appraisal import Appraiser
from tabular.writing import write_table

#: A bank's own headings, and what they are.
_MAPPING = {
    "Nº da Operação": "identifier",
    "Cliente": "holder_document",
    "Vencto.": "maturity_date",
    "Valor Aplicado": "issue_value",
    "Em Garantia": "encumbered",
    "Saldo Bruto": "value",
}


def declare_in_passing(stage: Stage, day: date) -> None:
    """The bank is on time, once with differences. The other agent is late, and then stops."""
    stage.at(day, 18)
    periods.control()
    for period in Period.objects.undeclared().filter(month__lt=months.shift(stage.this_month, -1)):
        is_other = period.portfolio == stage.other
        if is_other and (day <= period.due_on or period.month >= months.shift(stage.this_month, -2)):
            continue
        has_differences = period.portfolio == stage.corporate and period.month == months.shift(stage.this_month, -3)
        periods.declare(
            by=stage.other_agent if is_other else stage.agent,
            portfolio_id=period.portfolio_id,
            month=f"{period.month:%Y-%m}",
            result=Period.Result.WITH_DIFFERENCES if has_differences else Period.Result.RECONCILED,
            note="Um resgate ainda não informado." if has_differences else "",
        )


def upload_last_month() -> None:
    """Once, after the rates are loaded."""
    if Reconciliation.objects.exists():
        return
    agent = User.objects.get(username=next(each.username for each in cast.LOGINS if each.key == "agent"))
    portfolio, month = agent.participant.portfolios.get(name=cast.MAIN_PORTFOLIO), months.shift(months.current(), -1)
    content = b"".join(write_table("csv", list(_MAPPING), _books(portfolio, months.last_day(month))))
    file = ContentFile(content, f"saldos-{month:%Y-%m}.csv")
    jobs.compare(
        uploads.upload(by=agent, portfolio_id=portfolio.pk, month=f"{month:%Y-%m}", file=file, mapping=_MAPPING).pk
    )


def sample_books(request: HttpRequest, pk: UUID) -> HttpResponseBase:
    if not settings.DEMO_ACCESS_FILE:
        raise NotFound
    user = user_of(request)
    portfolio = Portfolio.objects.open_to(user, Function.CONSULT).get_for(user, pk)
    month = months.read(request.GET.get("month", f"{timezone.localdate():%Y-%m}"))
    # Other headings than the demo's own upload has, so that there are columns to map.
    headings = ["Contrato", *list(_MAPPING)[1:]]
    return download(f"saldos-{month:%Y-%m}", "xlsx", headings, _books(portfolio, months.standing_day(month)))


def _books(portfolio: Portfolio, on: date) -> list[list[object]]:
    appraiser = Appraiser()
    holdings = appraiser.appraise(portfolio, on).holdings
    rows: dict[object, dict[str, object]] = {
        each.id: {
            "identifier": each.registration.identifier,
            "holder_document": punctuated(each.registration.holder_document),
            "maturity_date": each.registration.terms.maturity_date,
            "issue_value": each.issue_value,
            "encumbered": each.encumbered,
            "value": each.value,
        }
        for each in holdings
    }
    free = (each for each in holdings if not each.liens and not each.registration.is_contract)
    plain = [each for each in free if each.registration.debt.is_plain and each.registration.debt.maturity_date > on]
    valued = [each for each in plain[5:] if each.value]
    if len(plain) > 4:
        gone, twice, terms, holder, lien = (each.id for each in plain[:5])
        rows["new"] = rows.pop(gone) | {
            "identifier": "CDB-SEM-REGISTRO",
            "issue_value": Decimal(80_000),
            "value": Decimal("80412.77"),
        }
        rows["again"] = rows[twice]
        rows[terms]["maturity_date"] = national().after(plain[2].registration.terms.maturity_date)
        rows[holder]["holder_document"] = punctuated(cast.made_up_cnpj("HERD01"))
        rows[lien]["encumbered"] = Decimal(1000)
    for each in valued[:1]:
        rows[each.id]["value"] = appraiser.book.price(each.registration.debt, national().before(on)).value
    for each in [each for each in valued[1:] if each.registration.debt.index == "DI"][:1]:
        other = Methodology.B3 if portfolio.methodology == Methodology.CERC else Methodology.CERC
        rows[each.id]["value"] = appraiser.book.price(replace(each.registration.debt, methodology=other), on).value
    return [list(row.values()) for row in rows.values()]
