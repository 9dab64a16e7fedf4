"""The bank's treasury: one of each family of instrument, and some derivatives."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from lastro.demo import cast
from lastro.demo.quotes import COMMODITY, SHARE
from lastro.demo.stage import Stage
from pricing.calendars import national
from pricing.series import month_of
from registry.assets.layout import Nature
from registry.requests.commands import Type
from registry.requests.models import Request
from registry.requests.services.changes import request_change
from registry.requests.services.submission import request_registration

_BANK, _OTHER_BANK = cast.BANK.document, cast.OTHER_BANK.document
_COMPANY, _EXPORTER, _FUND = map(cast.made_up_cnpj, ("EMP101", "EMP102", "FUNDO1"))
_API = Request.Channel.API


def found(stage: Stage, day: date) -> None:
    stage.at(day, 16)
    for terms in (*_debts(day), *_contracts(day)):
        request_registration(by=stage.agent, portfolio_id=stage.treasury.pk, terms=terms, channel=_API)


def today(stage: Stage) -> None:
    def ask(kind: Type, identifier: str, /, **data: object) -> None:
        asset = stage.treasury.assets.get(identifier=identifier)
        request_change(by=stage.agent, kind=kind, subject_id=asset.pk, data=data, channel=_API)

    ask(Type.ASSIGNMENT, "LF-IPCA", holder_document=_OTHER_BANK, amount="1000000", contract="CS-0007")
    ask(Type.LIEN, "CCB-PRICE", kind="pledge", creditor_document=_OTHER_BANK, contract="PN-0311", amount="100000")
    ask(Type.UPDATE, "NDF-DOLAR", reason="early_termination", amount="50000", forward="5.42", discount_rate="14.5")


def _start(day: date, months_back: int) -> date:
    """A business day early in its month, so that every month has its anniversary."""
    return national().shift(month_of(day, -months_back).replace(day=10), 0)


def _debts(day: date) -> Iterator[dict[str, Any]]:
    start = _start(day, 9)

    def after(months: int) -> date:
        return month_of(start, months).replace(day=start.day)

    def debt(identifier: str, months: int | None, index: str, **terms: object) -> dict[str, Any]:
        return {
            "kind": identifier.partition("-")[0],
            "identifier": identifier,
            "issuer_document": _BANK,
            "holder_document": _FUND,
            "holder_nature": Nature.COMPANY,
            "issue_date": start,
            "maturity_date": months and after(months),
            "face_value": "500000",
            "index": index,
            "percentage": "100",
            "day_count": "252E",
            "payment": "FINAL",
            "early_redemption": "N",
        } | terms

    def every(months: int, payment: str = "PERIODIC") -> dict[str, Any]:
        return {"payment": payment, "every": f"{months}M", "first_payment": after(months)}

    lent: dict[str, Any] = {"issuer_document": _COMPANY, "holder_document": _BANK}
    steps = [{"start": after(6), "percentage": "105"}, {"start": after(18), "percentage": "112"}]
    yield debt("CDB-ESCALONADO", 36, "DI", percentage="98", steps=steps)
    yield debt("CDB-CURVAS", 24, "DI", curves=[{"index": "PRE", "rate": "13.5", "day_count": "252E"}])
    yield debt("CDB-SIMPLIFICADO", 24, "PRE", payment="SIMPLIFIED", redemption_value="640000")
    yield debt("CDB-TJLP", 24, "TJLP", rate="4.5", day_count="360E")
    yield debt("DPGE-IGPM", 30, "IGPM", rate="7.25", face_value="2000000")
    yield debt("DI-SELIC", 24, "SELIC", holder_document=_OTHER_BANK, face_value="10000000")
    yield debt("LC-AMORTIZADA", 24, "DI", rate="1.2", amortisation="A1", **every(3, "PERIODIC_AMORTISED"))
    yield debt("LF-IPCA", 48, "IPCA", rate="6.8", face_value="250000", quantity=12, **every(6))
    yield debt("LFSC-PERPETUA", None, "DI", rate="2.5", face_value="300000", quantity=10, **every(6, "PERPETUAL"))
    yield debt("CCB-PRICE", 24, "PRE", rate="21.5", day_count="360M", **lent, **every(1, "PRICE"))
    yield debt("NCE-DOLAR", 36, "USD", rate="6.5", day_count="360L", **lent, **every(6))


def _contracts(day: date) -> Iterator[dict[str, Any]]:
    start = _start(day, 1)

    def contract(kind: str, identifier: str, days: int, **terms: object) -> dict[str, Any]:
        parties = {"identifier": identifier, "issuer_document": _BANK, "holder_document": _EXPORTER}
        dates = {"issue_date": start, "maturity_date": national().shift(start + timedelta(days), 0)}
        return {"kind": kind, **parties, **dates, **terms}

    ore: dict[str, Any] = {"category": "COMMODITY", "underlying": COMMODITY, "quote_currency": "USD"}
    share: dict[str, Any] = {"category": "SHARE", "underlying": SHARE, "corporate_events": True}
    hedge = [{"index": "USD", "rate": "5.75", "day_count": "360L"}, {"index": "DI", "percentage": "102"}]
    fixed = [{"index": "DI"}, {"index": "PRE", "rate": "12.4"}]
    yield contract("NDF", "NDF-DOLAR", 420, side="BUY", underlying="USD", notional="200000", forward="5.35")
    yield contract("NDF", "NDF-MINERIO", 360, side="SELL", notional="5000", forward="108.50", **ore)
    yield contract("OPTION", "OPCAO-ACAO", 400, side="SELL", right="CALL", notional=9000, strike=30, cap=38, **share)
    yield contract("SWAP", "SWAP-DOLAR", 730, notional="3000000", legs=hedge)
    yield contract("SWAP", "SWAP-DI-PRE", 1095, notional="5000000", legs=fixed, cash_flow="CONSTANT", every="3M")
