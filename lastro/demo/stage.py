"""The demo's institutions, portfolios and clock."""

from datetime import date, datetime, time
from random import Random

import time_machine

from lastro.demo import cast
from phrases.formats import SAO_PAULO
from reconciliation import months
from registry.hours.models import Circular
from registry.journal import services as journal
from registry.journal.services import Event
from registry.participants.models import Function, Participant, Portfolio, RestrictedHolder, User
from registry.participants.services import directory, portfolios
from registry.requests.services import deadlines


class Stage:
    def __init__(self, clock: time_machine.Traveller) -> None:
        self.clock = clock
        self.chance = Random(2026)
        self.this_month = months.current()

    def at(self, day: date, hour: int) -> None:
        self.clock.move_to(datetime.combine(day, time(hour, self.chance.randrange(60)), SAO_PAULO).timestamp())

    def found(self, day: date) -> None:
        self.at(day, 8)
        self._enrol()
        self.retail = self._open(self.agent, cast.MAIN_PORTFOLIO, "b3")
        self.corporate = self._open(self.agent, "Captação Empresas", "cerc")
        self.treasury = self._open(self.agent, "Tesouraria", "b3")
        self.other = self._open(self.other_agent, "Depósitos a Prazo", "csdbr")
        portfolios.grant_mandate(
            by=self.agent,
            portfolio_id=self.retail.pk,
            provider_document=cast.PROVIDER.document,
            functions=Function.values,
        )
        deadlines.issue_circular(
            by=self.operator,
            subject="Funcionamento ininterrupto durante a demonstração",
            kind=Circular.Kind.EVERY_DAY,
            first_day=day,
            opens=time.min,
            closes=time.min,
        )

    def _enrol(self) -> None:
        registry = Participant(
            id=cast.OPERATOR_ID, status=Participant.Status.ADMITTED, is_connected=True, **cast.REGISTRY._asdict()
        )
        journal.create(registry, Event("participant.created", by=None))
        staff, *others = sorted(cast.LOGINS, key=lambda login: login.key != "operator")
        self.operator = User.objects.create_superuser(staff.username, name=staff.name)
        participants = {cast.REGISTRY: registry}
        for institution in (cast.BANK, cast.OTHER_BANK, cast.PROVIDER):
            added = directory.add(by=self.operator, record=Participant(**institution._asdict()))
            for measure, reason in ((directory.ADMIT, "Documentação aprovada."), (directory.CONNECT, "Homologado.")):
                added = directory.take_measure(
                    by=self.operator, participant_id=added.pk, measure=measure, reason=reason
                )
            participants[institution] = added
        self.users = users = {
            each.key: directory.add(
                by=self.operator,
                record=User(
                    username=each.username,
                    name=each.name,
                    participant=participants[each.institution],
                    role=each.role,
                    email=f"{each.username}@exemplo.invalid",
                ),
            )
            for each in others
        }
        users["operator"] = self.operator
        self.agent, self.other_agent, self.provider = users["agent"], users["other_agent"], users["provider"]
        barred = RestrictedHolder(
            name="Comércio Imaginário Ltda.", document=cast.made_up_cnpj("LIQ001"), cause="liquidation"
        )
        directory.add(by=self.operator, record=barred)

    def _open(self, agent: User, name: str, methodology: str) -> Portfolio:
        return portfolios.open_portfolio(by=agent, agent=agent.participant, name=name, methodology=methodology)
