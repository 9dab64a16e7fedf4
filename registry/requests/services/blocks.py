"""One order on everything that a holder has."""

from django.core.files import File
from django.db import transaction
from django.db.models import F

from phrases import Invalid, Phrase
from registry import documents, inputs
from registry.assessments import services as assessments
from registry.assets.models import Asset, AssetQuerySet
from registry.errors import Conflict
from registry.liens import layout
from registry.liens.cases import case_key
from registry.liens.models import Lien
from registry.participants.access import require_role
from registry.participants.models import Role, User
from registry.requests import narrowing
from registry.requests.commands import Type
from registry.requests.models import Request, RequestQuerySet
from registry.requests.services import execution, making


def holdings(user: User, holder_document: object) -> AssetQuerySet:
    """Return the active assets of a CPF or CNPJ that the user could block."""
    require_role(user, Role.AGENT, Role.OPERATOR)
    return Asset.objects.visible_to(user).active().debts().held_by(_read(holder_document))


def pending_for(user: User, holder_document: object) -> RequestQuerySet:
    """Return the requests that would put an asset in this holder's name. A block does not reach them."""
    pending = Request.objects.visible_to(user).pending().order_by("created_at", "row")
    return pending.filter(data__holder_document__startswith=documents.root(_read(holder_document)))


@transaction.atomic
def block_holder(
    *, by: User, holder_document: str, data: making.Data, channel: Request.Channel, file: "File[bytes] | None" = None
) -> list[Request]:
    """Record one order on the whole of each holding. Those that this case already blocks whole are passed over."""
    found = holdings(by, holder_document)
    cited = inputs.read_all([layout.KIND, layout.CASE_NUMBER], data)
    if cited["kind"] not in layout.ORDERS:
        raise Invalid({"kind": Phrase("Only an order can block a holder’s assets.")})
    narrowing.refuse(
        narrowing.given(data, narrowing.BLOCK_NARROWING),
        Phrase(
            "A block takes the whole of every asset. To block less, record the order on the assets that you choose."
        ),
    )
    execution.carry_out_lapsed_for(_read(holder_document))
    locked = list(found.values_list("pk", flat=True))
    execution.bring_up_to_date(locked)

    whole = Lien.objects.active().filter(asset__in=locked, kind__in=layout.ORDERS, amount__gte=F("asset__issue_value"))
    if by.is_staff:
        # An agent can lift a participant's order, so that does not stand in for the operator's.
        whole = whole.filter(held_by_operator=True)
    case = case_key(cited.get("case_number", ""))
    blocked = [asset for asset, number in whole.values_list("asset", "case_number") if case_key(number) == case]
    ids = found.filter(pk__in=locked).exclude(pk__in=blocked).order_by("registered_at").values_list("pk", flat=True)
    pending = pending_for(by, holder_document)
    if not ids:
        message = Phrase("This holder has no active asset that the order does not yet block.")
        if count := pending.count():
            message = Phrase("%(cause)s Pending requests in this holder’s name: %(count)s.", cause=message, count=count)
        raise Conflict("nothing_to_block", message)
    made = making.request_changes(by=by, kind=Type.LIEN, subjects=dict.fromkeys(ids, data), channel=channel, file=file)
    assessments.warn_of_order(pending.values("assessment"), cited["case_number"])
    return made


def _read(holder_document: object) -> str:
    return inputs.read("holder_document", holder_document, documents.A_CPF_OR_CNPJ)
