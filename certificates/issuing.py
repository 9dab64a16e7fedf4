"""Issues certificates: at once to a participant linked to a lien, and for the desk to anyone else."""

import secrets
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from certificates import pdf, signing, statement
from certificates.models import Application, Certificate, Counter
from phrases import Phrase
from registry import inputs
from registry.assets.models import Asset
from registry.attachments import services as attachments
from registry.errors import Conflict, Forbidden, NotFound
from registry.hours.timetable import Timetable
from registry.journal import services as journal
from registry.journal.services import Event
from registry.liens.models import Lien
from registry.participants.access import require_role
from registry.participants.models import Participant, Portfolio, Role, User
from registry.requests.services.execution import bring_up_to_date
from tabular.cells import fold

UNNAMED = Phrase("The operator must first give the registry its name and CNPJ, which every certificate carries.")


def is_registry_named() -> bool:
    """Return whether the operator has replaced the name that a new registry is given, in either language."""
    placeholders = []
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            placeholders.append(translation.gettext("Registry operator"))
    return Participant.operator().name not in placeholders


@transaction.atomic
def obtain(*, by: User, asset_id: UUID, replaces: Certificate | None = None, reason: str = "") -> Certificate:
    linked_asset(by, asset_id)
    bring_up_to_date([asset_id])
    # Again, because a release or a move may have ended the link while the lock was awaited.
    linked_asset(by, asset_id)
    Timetable.load().require_open(timezone.now())
    return issue(by, asset_id, replaces=replaces, reason=reason)


def linked_asset(user: User, asset_id: UUID) -> Asset:
    """Linked to its liens are the asset's agent, its providers for the portfolio, and the creditor of one in force."""
    in_portfolio = Asset.objects.filter(pk=asset_id, portfolio__in=Portfolio.objects.visible_to(user)).exists()
    liens = Lien.objects.visible_to(user).filter(asset=asset_id)
    if not in_portfolio and not liens.exists():
        raise NotFound
    require_role(user, Role.AGENT, Role.PROVIDER)
    if not in_portfolio and not liens.active().exists():
        raise Forbidden("not_linked", Phrase("Your lien has ended. Ask the certificate desk for this certificate."))
    return Asset.objects.get(pk=asset_id)


def require_certifiable(asset: Asset) -> None:
    if asset.status == Asset.Status.CANCELLED:
        raise Conflict("asset_cancelled", Phrase("This asset’s registration was cancelled, so it has no certificate."))
    if not asset.liens.exists():
        raise Conflict("never_encumbered", Phrase("Only an asset that has had a lien can have a certificate."))


def issue(
    by: User,
    asset_id: UUID,
    application: Application | None = None,
    replaces: Certificate | None = None,
    reason: str = "",
) -> Certificate:
    """The caller has checked who is asking. The asset stays locked, so nothing can change at the instant certified."""
    now = bring_up_to_date([asset_id])
    asset = Asset.objects.select_related("portfolio__agent").get(pk=asset_id)
    require_certifiable(asset)
    if not is_registry_named():
        raise Conflict("registry_unnamed", UNNAMED)
    if replaces:
        reason = inputs.reason(reason)
        if Certificate.objects.filter(replaces=replaces).exists():
            raise Conflict("already_replaced", Phrase("This certificate has already been replaced."))
    key, token, number = signing.current_key(), secrets.token_hex(16), _next_number(timezone.localdate(now).year)
    asker = (
        (application.applicant, application.document) if application else (by.participant.name, by.participant.document)
    )
    heading = statement.Heading(
        number=number,
        address=Certificate.address_of(token),
        applicant=statement.party(*asker),
        replaces=replaces.number if replaces else "",
        correction=reason,
        is_specimen=bool(settings.DEMO_ACCESS_FILE),
        signer=key.name,
        has_generated_key=key.is_generated,
    )
    said = statement.draw_up(asset, now, heading)
    file = attachments.keep(by, f"certidao-{number.replace('/', '-')}.pdf", key.sign(pdf.render(said)))
    certificate = Certificate(
        number=number,
        token=token,
        asset=asset,
        issued_at=now,
        issued_to=None if application else by.participant,
        application=application,
        replaces=replaces,
        statement=said,
        state=statement.state_of(asset),
        pdf=file,
        search_text=f"{fold(number)} {fold(heading['applicant'])} {asset.search_text}",
    )
    return journal.create(certificate, Event("certificate.issued", by, reason, now))


def _next_number(year: int) -> str:
    counter, _ = Counter.objects.select_for_update().get_or_create(year=year)
    counter.last += 1
    counter.save()
    return f"{counter.last:06}/{year}"
