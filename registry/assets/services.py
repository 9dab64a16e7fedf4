from collections.abc import Sequence
from datetime import datetime

from django.db import IntegrityError, transaction

from phrases import Problem
from registry.assets.layout import Registration
from registry.assets.models import Asset
from registry.assets.rules import objections
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import Portfolio, User

REGISTERED = "asset.registered"


def register(
    *, by: User | None, at: datetime, portfolio: Portfolio, registrations: Sequence[Registration]
) -> list[Asset | Problem]:
    """Carry out authorized requests: for each, the asset, or why it no longer fits."""
    while True:
        outcomes = [
            problem or Asset(portfolio=portfolio, registered_at=at, **Asset.columns_of(registration))
            for registration, problem in zip(registrations, objections(portfolio, registrations), strict=True)
        ]
        # Racing batches insert in one order, so that one waits for the other and they never deadlock.
        assets = sorted((each for each in outcomes if isinstance(each, Asset)), key=lambda asset: asset.identity)
        try:
            with transaction.atomic():
                journal.create_all(assets, Event(REGISTERED, by, effective_at=at))
        except IntegrityError as error:
            # A rival committed between the check and the insert. The next check sees it.
            if "one_active_registration" not in str(error):
                raise
        else:
            return outcomes
