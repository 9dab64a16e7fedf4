"""The desk's emails to applicants. Like the certificate, they are in Portuguese."""

from django.utils import timezone

from certificates.models import Application, Certificate
from registry.attachments.models import Attachment
from registry.notifications import mail
from registry.notifications.models import Letter
from registry.participants.models import Participant


def ask(application: Application, question: str) -> None:
    text = f"Para emitir a certidão, precisamos do seguinte:\n\n{question}\n\nAo responder, cite o número do pedido."
    _post(application, "informações necessárias", text)


def deny(application: Application, reason: str) -> None:
    _post(application, "indeferido", f"A certidão não será emitida, por este motivo:\n\n{reason}")


def deliver(application: Application, certificate: Certificate) -> None:
    replaces = f", que substitui a de nº {certificate.replaces}" if certificate.replaces else ""
    text = f"Segue anexa a certidão nº {certificate}{replaces}. Para conferi-la:\n\n{certificate.verification_url}"
    _post(application, f"certidão nº {certificate}", text, certificate.pdf)


def send_again(letter: Letter, to: str) -> None:
    """The letter itself is queued again, so a copy that is still being tried cannot also go to the old address."""
    Letter.objects.filter(pk=letter.pk).update(to=to, due_at=timezone.now(), sent_at=None, error="")


def _post(application: Application, about: str, text: str, attachment: Attachment | None = None) -> None:
    registry = Participant.operator()
    mail.post(
        to=application.email,
        subject=f"Pedido de certidão {application.reference}: {about}",
        body=f"A {application.applicant},\n\n{text}\n\n{registry.name}\n",
        attachment=attachment,
        about_id=application.pk,
    )
