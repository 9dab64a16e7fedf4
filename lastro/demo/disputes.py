"""The demo's disputes: one in each state."""

from datetime import date, timedelta
from typing import Any

from django.core.files.base import ContentFile
from django.utils import timezone

from lastro.demo import cast
from lastro.demo.stage import Stage
from registry.assets.models import Asset
from registry.disputes import jobs, services
from registry.disputes.models import Dispute, Grounds, Origin
from registry.hours.timetable import Timetable
from registry.liens.models import Lien
from registry.participants.models import User

_HOLDER = {"origin": Origin.PARTY, "claimant": "Titular Inventado de Souza", "contact": "titular@exemplo.invalid"}
_REGISTRY = {
    "origin": Origin.REGISTRY,
    "claimant": "Registradora Imaginária S.A.",
    "claimant_document": cast.made_up_cnpj("REGIM1"),
    "contact": "interoperabilidade@registradora.invalid",
    "their_reference": "INT-0318",
}


def on_day(stage: Stage, day: date) -> None:
    """None is older than the last weeks."""


def today(stage: Stage) -> None:
    now = timezone.now()
    days = (timezone.localdate() - timedelta(back) for back in range(1, 20))
    # Business days ago.
    ago = dict(enumerate(filter(Timetable.load().is_business_day, days), 1))
    assets = list(stage.retail.assets.active().filter(holder_nature="PF").order_by("registered_at", "identifier")[:5])
    lien = Lien.objects.filter(contract="CF-0042").order_by("asset__identifier")[0]
    agent, creditor, operator = stage.agent, stage.other_agent, stage.operator

    stage.at(ago[8], 10)
    upheld = _open(operator, assets[0], Grounds.WRONG_TERMS, "A taxa registrada é menor que a contratada.", **_HOLDER)
    dismissed = _open(creditor, lien, Grounds.WRONG_TERMS, "A cessão deveria cobrir todo o valor do CDB.")
    withdrawn = _open(stage.provider, assets[1], Grounds.OUTDATED, "O resgate deste CDB não consta do registro.")
    stage.at(ago[7], 11)
    _say(services.answer, upheld, agent, text="Houve erro de digitação na nota. Concordamos com a correção.")
    _say(services.answer, dismissed, agent, "contrato-ficticio.txt", text="A cláusula 4 limita a garantia ao valor.")
    _say(services.withdraw, withdrawn, stage.provider, reason="O resgate era de outro ativo do mesmo cliente.")
    stage.at(ago[6], 15)
    _say(services.decide, upheld, operator, outcome="upheld", reason="O agente reconheceu o erro e deve corrigi-lo.")
    _say(services.decide, dismissed, operator, outcome="dismissed", reason="O registro reproduz o contrato.")

    stage.at(ago[4], 10)
    _open(operator, assets[2], Grounds.UNAUTHORIZED, "O titular afirma que não fez esta aplicação.", **_HOLDER)
    answered = _open(
        operator, assets[3], Grounds.DUPLICATE, "Consta em nossa base um CDB de mesmo código.", **_REGISTRY
    )
    stage.at(ago[3], 14)
    text = "O ativo foi baixado na outra registradora antes deste registro.\nSegue o comprovante."
    _say(services.answer, answered, agent, "comprovante-ficticio.txt", text=text)
    stage.at(ago[1], 17)
    _open(agent, assets[4], Grounds.UNAUTHORIZED, "Autorizamos o arquivo, mas esta linha não é de cliente nosso.")
    waiting = _open(creditor, lien, Grounds.WRONG_TERMS, "O aditivo prorrogou a garantia, e o registro não o mostra.")
    stage.at(ago[1], 18)
    _say(services.comment, waiting, creditor, "aditivo-ficticio.txt", text="Segue o aditivo assinado.")
    stage.clock.move_to(now.timestamp())
    jobs.sweep()


def _open(by: User, subject: Asset | Lien, grounds: Grounds, statement: str, **claimant: str) -> Dispute:
    details = {str(subject._meta.model_name): str(subject.pk), "grounds": grounds, "statement": statement}
    return services.open_dispute(by=by, details=details | claimant)


def _say(service: Any, dispute: Dispute, by: User, *names: str, **details: str) -> None:
    files = [ContentFile("Documento fictício, feito para a demonstração.\n".encode(), name) for name in names]
    service(by=by, dispute_id=dispute.pk, details=details, files=files)
