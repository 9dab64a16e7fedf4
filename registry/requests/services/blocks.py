"""One order on everything that a holder has."""

from datetime import datetime
from uuid import UUID, uuid4

from django.core.files import File
from django.db.models import F

from phrases import Invalid, Phrase
from registry import documents, inputs
from registry.assessments import services as assessments
from registry.assets import services as assets
from registry.assets.models import Asset, AssetQuerySet
from registry.assets.services import atomic_with_retry
from registry.errors import Conflict
from registry.liens import layout
from registry.liens.cases import case_key
from registry.liens.models import Lien
from registry.participants.access import require_role
from registry.participants.models import Role, User
from registry.requests import narrowing
from registry.requests.commands import Type
from registry.requests.models import Decision, Request, RequestQuerySet
from registry.requests.services import execution, storing
from registry.requests.services.asking import Asker, Data
from registry.requests.services.making import Maker, Origin, timetable_for


def holdings(user: User, holder_document: object) -> AssetQuerySet:
    """Return the active assets of a CPF or CNPJ that the user could block."""
    require_role(user, Role.AGENT, Role.OPERATOR)
    return Asset.objects.visible_to(user).active().debts().held_by(_read(holder_document))


def pending_for(user: User, holder_document: object) -> RequestQuerySet:
    """Return the requests that would put an asset in this holder's name. A block does not reach them."""
    return Request.objects.visible_to(user).for_holder(_read(holder_document)).order_by("created_at", "row")


@atomic_with_retry
def block_holder(
    *, by: User, holder_document: str, data: Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> list[Request]:
    """Record one order on the whole of each holding. Those that this case already blocks whole are passed over."""
    ids, now = _lock_holdings(by, holder_document, data)
    return _ask(Maker(by, Origin(channel, uuid4() if len(ids) > 1 else None), now, timetable_for(by)), ids, data, file)


@atomic_with_retry
def record_block(
    *, by: User, holder_document: str, data: Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> Decision:
    """As `block_holder`, but store the block for jobs to carry out. None of the assets can change before it does."""
    ids, now = _lock_holdings(by, holder_document, data)
    holder = _read(holder_document)
    decision = storing.draft(Decision.Kind.BLOCK, by, decided_at=now, channel=channel, holder_document=holder)
    # The first asset is blocked now, which checks the order and records it.
    (first,) = _ask(Maker(by, Origin(channel, decision.pk), now, timetable_for(by)), ids[:1], data, file)
    decision.order, decision.data = first.order, {name: value for name, value in first.data.items() if name != "amount"}
    storing.store(decision, Asset.objects.filter(pk__any=ids).order_by("registered_at", "pk"))
    return decision


def _ask(maker: Maker, ids: list[UUID], data: Data, file: "File[bytes] | None") -> list[Request]:
    return Asker(maker, Type.LIEN, file).ask(dict.fromkeys(ids, data), {pk: pk for pk in ids})


def _lock_holdings(by: User, holder_document: str, data: Data) -> tuple[list[UUID], datetime]:
    """Return the assets to block, and the instant at which they stand."""
    found, holder = holdings(by, holder_document), _read(holder_document)
    cited = inputs.read_all([layout.KIND, layout.CASE_NUMBER], data)
    if cited["kind"] not in layout.ORDERS:
        raise Invalid({"kind": Phrase("Only an order can block a holder’s assets.")})
    narrowing.refuse(
        narrowing.given(data, narrowing.BLOCK_NARROWING),
        Phrase(
            "A block takes the whole of every asset. To block less, record the order on the assets that you choose."
        ),
    )
    arriving = execution.decided_for(holder).exclude(asset=None).values_list("asset", flat=True)
    if arriving:
        assets.lock([*arriving, *found.values_list("pk", flat=True)])
    execution.carry_out_lapsed_for(holder)
    now = execution.bring_up_to_date(locked := list(found.values_list("pk", flat=True)))
    whole = Lien.objects.active().filter(
        asset__id__any=locked, kind__in=layout.ORDERS, amount__gte=F("asset__issue_value")
    )
    if by.is_staff:
        # An agent can lift a participant's order, so that does not stand in for the operator's.
        whole = whole.filter(held_by_operator=True)
    case = case_key(cited.get("case_number", ""))
    blocked = [asset for asset, number in whole.values_list("asset", "case_number") if case_key(number) == case]
    unblocked = found.filter(pk__any={*locked} - {*blocked}).order_by("registered_at", "pk")
    ids = list(unblocked.values_list("pk", flat=True))
    pending = pending_for(by, holder)
    if not ids:
        message = Phrase("This holder has no active asset that the order does not yet block.")
        if count := pending.count():
            message = Phrase("%(cause)s Pending requests in this holder’s name: %(count)s.", cause=message, count=count)
        raise Conflict("nothing_to_block", message)
    assessments.warn_of_order(pending.values("assessment"), cited.get("case_number", ""))
    return ids, now


def _read(holder_document: object) -> str:
    return inputs.read("holder_document", holder_document, documents.A_CPF_OR_CNPJ)
