"""The demo's liens, updates and certificates: a live case of each."""

import io
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.files.base import ContentFile
from reportlab.pdfgen.canvas import Canvas

from certificates import desk, issuing
from certificates.models import Application
from lastro.demo import book, cast
from lastro.demo.stage import Stage
from registry.assets.models import Asset
from registry.liens.models import Lien
from registry.liens.services import petitions
from registry.participants.models import User
from registry.requests.commands import Type
from registry.requests.models import Request
from registry.requests.services import changes, decisions
from registry.requests.services.submission import request_registration
from tabular.cells import STRICT

_FORM = Request.Channel.FORM
_LENDER = {"creditor_document": cast.OTHER_BANK.document, "creditor_name": cast.OTHER_BANK.name}
_LANDLORD = {"creditor_document": cast.made_up_cnpj("IMOB01"), "creditor_name": "Imobiliária Suposta Ltda."}
_DEBTOR, _BORROWER = cast.made_up_cnpj("DEVED1"), cast.made_up_cnpj("TOMAD1")


class Cases:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.agent, self.provider, self.operator, self.desk = (
            stage.users[key] for key in ("agent", "provider", "operator", "desk")
        )

    def months_ago(self, day: date) -> None:
        self.stage.at(day, 17)
        self.shared, self.other, self.defaulted, self.repaid = (self._deposit(day, _BORROWER) for _ in range(4))
        self.blocked = [self._deposit(day, _DEBTOR) for _ in range(2)]
        self.spare = [self._deposit(day, cast.made_up_cnpj("POUPA1")) for _ in range(3)]
        self.due = [self._deposit(day, cast.made_up_cnpj("POUPA2"), days=60) for _ in range(3)]
        contract = {"kind": "fiduciary_assignment", "contract": "CF-0042", "amount": Decimal(300_000), **_LENDER}
        contract |= {"obligation": "Capital de giro, em 36 parcelas.", "ends_on": day + timedelta(1095)}
        subjects = {each.pk: contract for each in (self.shared, self.other)}
        made = changes.request_changes(by=self.provider, kind=Type.LIEN, subjects=subjects, channel=_FORM)
        decisions.authorize(by=self.agent, request_ids=[each.pk for each in made])
        self.rent = self._pledge(self.shared, "LOC-117", amount=Decimal(90_000), **_LANDLORD)
        self.loans = [
            self._pledge(each, f"EMP-{number}", amount=Decimal(200_000), **_LENDER)
            for number, each in enumerate((self.defaulted, self.repaid, self.blocked[0]), 901)
        ]

    def weeks_ago(self, day: date) -> None:
        self.stage.at(day, 17)
        self._ask(self.agent, Type.ENFORCEMENT, self.loans[0], reason="Empréstimo vencido e não pago.")
        self._ask(self.agent, Type.RELEASE, self.loans[1], reason="Empréstimo quitado.")
        self._ask(self.agent, Type.UPDATE, self.repaid, reason="early_redemption", amount=Decimal(100_000))
        self._ask(self.agent, Type.UPDATE, self.due[0], reason="payment")
        for user in (self.stage.users["other_agent"], self.agent):
            issuing.obtain(by=user, asset_id=self.shared.pk)
        issued = self._application("Escritório Imaginário de Advocacia", self.defaulted)
        desk.issue(by=self.desk, application_id=issued.pk)
        late = self._application("Leiloeira Hipotética Ltda.")
        desk.ask(by=self.desk, application_id=late.pk, reason="Informe o identificador do ativo ou o CNPJ do titular.")

    def last_day(self, day: date) -> None:
        self.stage.at(day, 16)
        order = {"kind": "court_order", "case_number": "0000000-00.0000.0.00.0001", "authority": "Vara Fictícia"}
        changes.block_holder(by=self.operator, holder_document=_DEBTOR, data=order, channel=_FORM, file=_order_file())
        petition = {"petitioner": "Tomadora Inventada S.A.", "contact": "juridico@tomadora.invalid"}
        petitions.log(by=self.operator, lien_id=self.rent.pk, details=petition | {"grounds": "A locação terminou."})
        self._ask(self.provider, Type.LIEN, self.spare[0], kind="pledge", contract="EMP-977", **_LENDER)
        self._ask(self.provider, Type.RELEASE, self.other.liens.get(), amount=Decimal(50_000), reason="Amortização.")
        self._ask(
            self.provider,
            Type.UPDATE,
            self.spare[1],
            reason="correction",
            percentage=Decimal(112),
            note="Conforme a nota de negociação.",
        )
        self._ask(self.agent, Type.UPDATE, self.spare[2], reason="move", portfolio=str(self.stage.other.pk))
        self._application("Auditoria de Faz de Conta S.S.", self.blocked[0])
        self._application("Cobranças Simuladas Ltda.")

    def _deposit(self, day: date, holder: str, days: int = 1095) -> Asset:
        terms = book.deposit(self.stage.chance, cast.BANK.document, day) | {
            "holder_document": holder,
            "holder_nature": "PJ",
            "face_value": Decimal(500_000),
            "maturity_date": day + timedelta(days),
            "index": "DI",
            "percentage": Decimal(108),
            "rate": None,
            "early_redemption": "S",
            "early_redemption_from": day + timedelta(1),
            "early_redemption_yield": "Garantida",
        }
        made = request_registration(by=self.agent, portfolio_id=self.stage.retail.pk, terms=terms, channel=_FORM)
        assert made.asset
        return made.asset

    def _ask(self, by: User, what: Type, subject: Asset | Lien, /, **data: Any) -> Request:
        return changes.request_change(by=by, kind=what, subject_id=subject.pk, data=data, channel=_FORM)

    def _pledge(self, asset: Asset, contract: str, **terms: Any) -> Lien:
        lien = self._ask(self.agent, Type.LIEN, asset, kind="pledge", contract=contract, **terms).lien
        assert lien
        return lien

    def _application(self, applicant: str, asset: Asset | None = None) -> Application:
        subject = f"Certidão dos ônus sobre {asset or 'as aplicações da Tomadora Inventada S.A.'}"
        details = {"applicant": applicant, "email": "certidoes@requerente.invalid", "subject": subject}
        application = desk.log(by=self.desk, details=details, notation=STRICT)
        if asset:
            desk.locate(by=self.desk, application_id=application.pk, asset_id=asset.pk)
            desk.record_fee(by=self.desk, application_id=application.pk, details={"fee": "50.00"}, notation=STRICT)
        return application


def _order_file() -> "ContentFile[bytes]":
    output = io.BytesIO()
    canvas = Canvas(output)
    canvas.drawString(72, 760, "Ordem fictícia de bloqueio, feita para a demonstração. Não tem valor.")
    canvas.save()
    return ContentFile(output.getvalue(), "ordem-ficticia.pdf")
