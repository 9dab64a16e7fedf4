from django.db import models
from django.db.models.functions import Left
from django.utils.translation import gettext_lazy as _

from registry.documents import punctuated
from registry.journal.models import Recorded


class Participant(Recorded):
    class Kind(models.TextChoices):
        AGENT = "agent", _("Registration agent")
        PROVIDER = "provider", _("Service provider")
        OPERATOR = "operator", _("Registry operator")

    class Status(models.TextChoices):
        APPLICANT = "applicant", _("Awaiting admission")
        ADMITTED = "admitted", _("Admitted")
        SUSPENDED = "suspended", _("Suspended")
        EXCLUDED = "excluded", _("Excluded")

    #: A suspended participant can still sign in and read.
    WITH_ACCESS = (Status.ADMITTED, Status.SUSPENDED)

    name = models.CharField(_("name"), max_length=150)
    document = models.CharField("CNPJ", max_length=14, blank=True)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.APPLICANT)
    is_connected = models.BooleanField(_("operational connection active"), default=False)
    #: An agent's own requests then await another of its users.
    requires_second_user = models.BooleanField(_("requires a second user"), default=False)

    class Meta:
        verbose_name = _("participant")
        verbose_name_plural = _("participants")
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Left("document", 8), "kind", condition=~models.Q(status="excluded"), name="one_participant_per_company"
            ),
            models.UniqueConstraint("kind", condition=models.Q(kind="operator"), name="one_operator"),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def operator(cls) -> "Participant":
        return cls.objects.get(kind=cls.Kind.OPERATOR)


class IssuerGrant(Recorded):
    """An issuer, other than itself, whose assets an agent may register."""

    agent = models.ForeignKey(
        Participant, models.PROTECT, verbose_name=_("agent"), related_name="issuers", limit_choices_to={"kind": "agent"}
    )
    name = models.CharField(_("name"), max_length=150)
    document = models.CharField("CNPJ", max_length=14)
    is_active = models.BooleanField(_("in force"), default=True)

    class Meta:
        verbose_name = _("listed issuer")
        verbose_name_plural = _("listed issuers")

    def __str__(self) -> str:
        return f"{self.name} ({punctuated(self.document)})"


class RestrictedHolder(Recorded):
    """A person who may not hold a CDB or RDB. Agents and listed issuers are barred without being named here."""

    class Cause(models.TextChoices):
        FINANCIAL = "financial", _("Financial institution")
        LIQUIDATION = "liquidation", _("In liquidation")

    name = models.CharField(_("name"), max_length=150)
    document = models.CharField(_("CPF or CNPJ"), max_length=14)
    cause = models.CharField(_("cause"), max_length=20, choices=Cause)
    is_active = models.BooleanField(_("in force"), default=True)

    class Meta:
        verbose_name = _("restricted holder")
        verbose_name_plural = _("restricted holders")

    def __str__(self) -> str:
        return f"{self.name} ({punctuated(self.document)})"
