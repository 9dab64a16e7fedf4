"""The demo's webhooks. They call a route of the demo's own server, over loopback, and nothing else."""

import os
from datetime import date
from urllib.parse import urlsplit

from django.db import transaction

from lastro.demo import cast
from lastro.demo.stage import Stage
from registry.participants.models import Role, User
from registry.webhooks import allowances, services
from registry.webhooks.models import Allowance, Webhook

#: Each one's name, how its receiver answers, and its events.
_CASES = (
    ("Sistema de captação", "ok", ["dispute.*"]),
    ("Painel jurídico, com defeito", "failing", ["dispute.opened"]),
    ("Integração antiga", "gone", ["dispute.answered"]),
    ("Armazém de dados, em manutenção", "ok", ["dispute.upheld", "dispute.dismissed"]),
)
_PATH = "/webhooks/demo/"
_REASON = "Receptor de exemplo, no próprio servidor da demonstração."
#: By the address that the server listens on.
_LOOPBACK = {"127.0.0.1": "127.0.0.1", "localhost": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::1": "::1", "::": "::1"}


def on_day(stage: Stage, day: date) -> None:
    if not Webhook.objects.exists() and (server := _allow_own_server(stage.operator, stage.agent)):
        for name, manner, events in _CASES:
            services.subscribe(by=stage.agent, name=name, url=f"{server}{_PATH}{manner}/", events=events)


def today(stage: Stage) -> None:
    if webhooks := {each.name: each.pk for each in Webhook.objects.all()}:
        # Only now, so that the log has what the visitor does, and the first start has no months of events to send.
        events = ["asset.*", "lien.*", "dispute.*", "request.refused", "import.sent"]
        services.amend(by=stage.agent, webhook_id=webhooks[_CASES[0][0]], events=events)
        services.pause(by=stage.agent, webhook_id=webhooks[_CASES[-1][0]])


@transaction.atomic
def follow_the_server(operator: User) -> None:
    """At each start. The port may have changed, and the old one may now be another program's."""
    current = {(each.network.partition("/")[0], each.port): each for each in _own_allowances()}
    if not current or _own_server() in current:
        return
    for allowance in current.values():
        allowances.revoke(by=operator, allowance_id=allowance.pk)
    agent = User.objects.filter(participant__document=cast.BANK.document, role=Role.AGENT, is_active=True).first()
    if agent and agent.has_access and (server := _allow_own_server(operator, agent)):
        for webhook in Webhook.objects.listening().filter(participant=agent.participant, url__contains=_PATH):
            services.amend(by=agent, webhook_id=webhook.pk, url=server + urlsplit(webhook.url).path)


def _own_allowances() -> list[Allowance]:
    return list(Allowance.objects.in_force().filter(reason=_REASON))


def _own_server() -> tuple[str, int | None] | None:
    local = urlsplit(os.environ.get("LASTRO_LOCAL_URL", ""))
    return (_LOOPBACK[local.hostname], local.port) if local.hostname in _LOOPBACK else None


def _allow_own_server(operator: User, agent: User) -> str | None:
    """Returns its address, unless it cannot be reached over loopback."""
    if (server := _own_server()) is None:
        return None
    host, port = server
    details = {"participant": str(agent.participant_id), "network": host, "port": port, "reason": _REASON}
    allowances.grant(by=operator, details=details)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"
