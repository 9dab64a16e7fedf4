"""Readies the demo at each start: its history once, and its rates every time."""

from django.utils import timezone

from lastro.demo import access, cast, history, webhooks
from lastro.demo.quotes import load_quotes
from lastro.demo.reconciliation import upload_last_month
from lastro.demo.series import simulated_market
from lastro.runtime.home import Home
from phrases import Phrase, Problem
from pricing import Market
from pricing.series_review import beyond
from registry.market.queries import current_market
from registry.market.services import load_series
from registry.participants.models import Participant, Role, User


def holds_demo() -> bool:
    return Participant.objects.filter(pk=cast.OPERATOR_ID).exists()


def prepare(home: Home, given: Market | None) -> str:
    """Returns the logins, ready to print."""
    if not holds_demo():
        if Participant.objects.exists():
            raise Problem("registry_database", Phrase("The database in DATABASE_URL holds a real registry."))
        home.demo_access.unlink(missing_ok=True)
        history.play()
    if not home.demo_access.exists():
        access.issue_credentials(home.demo_access)
    operator = User.objects.filter(role=Role.OPERATOR, is_active=True).earliest("username")
    market = current_market()
    for series in (given or simulated_market(timezone.localdate())).values():
        known = market.get(series.name)
        if known and known.simulated == series.simulated:
            # Only later figures are added, so that a revision which the operator accepted stands.
            series = beyond(series.overlaid(known), known)
        source = "lastro demo --rates" if given else "lastro demo"
        load_series(by=operator, series=series, source=source, accept_corrections=True)
    load_quotes(operator, timezone.localdate())
    upload_last_month()
    webhooks.follow_the_server(operator)
    lines = [f"    {login.key:<12} {login.username:<12} {password}" for login, password in access.logins()]
    loaded = [series for series in current_market().values() if series.rates]
    simulated = [series.name for series in loaded if series.simulated]
    if simulated and len(simulated) < len(loaded):
        lines += [
            "",
            str(Phrase("These series are simulated: %(names)s. The others are real.", names=", ".join(simulated))),
        ]
    elif simulated:
        lines += ["", str(Phrase("The rates are simulated. To use real ones, start with --rates DIR."))]
    return "\n".join([str(Phrase("Sign in as any of these (role, username, password):")), "", *lines, "", ""])
