from __future__ import annotations

import hashlib
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.journal import services as journal
from registry.journal.models import Recorded
from registry.journal.services import Event, Signature
from registry.participants.models.institutions import Participant


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator staff")
    DESK = "desk", _("Certificate desk")
    AGENT = "agent", _("Agent")
    PROVIDER = "provider", _("Provider")
    READ_ONLY = "read_only", _("Read-only")


ROLES_BY_KIND: dict[str, tuple[Role, ...]] = {
    Participant.Kind.OPERATOR: (Role.OPERATOR, Role.DESK, Role.READ_ONLY),
    Participant.Kind.AGENT: (Role.AGENT, Role.READ_ONLY),
    Participant.Kind.PROVIDER: (Role.PROVIDER, Role.READ_ONLY),
}


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> models.QuerySet[User]:
        # Every check of access reads the participant.
        return super().get_queryset().select_related("participant")

    @transaction.atomic
    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> User:
        """Django's `createsuperuser` makes a member of the operator's staff, and the operator with the first one."""
        operator = Participant.objects.filter(kind=Participant.Kind.OPERATOR).first() or journal.create(
            Participant(
                name=gettext("Registry operator"),
                kind=Participant.Kind.OPERATOR,
                status=Participant.Status.ADMITTED,
                is_connected=True,
            ),
            Event("participant.created", by=None),
        )
        user = User(username=username, participant=operator, role=Role.OPERATOR, **{"name": username, **fields})
        user.set_password(password)
        return journal.create(user, Event("user.created", by=None))


class User(Recorded, AbstractBaseUser):
    username = models.CharField(_("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("name"), max_length=150)
    email = models.EmailField(_("email"), blank=True)
    participant = models.ForeignKey(Participant, models.PROTECT, verbose_name=_("participant"), related_name="users")
    role = models.CharField(_("role"), max_length=20, choices=Role)
    is_active = models.BooleanField(_("active"), default=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["email"]
    unjournaled = ("password", "last_login")

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")

    def __str__(self) -> str:
        return self.name

    @property
    def signature(self) -> Signature:
        return Signature(self.pk, self.name, self.participant_id, self.participant.name)

    @property
    def has_access(self) -> bool:
        return (
            self.is_active
            and self.participant.status in Participant.WITH_ACCESS
            and self.role in ROLES_BY_KIND[self.participant.kind]
        )

    @property
    def works_for_operator(self) -> bool:
        return self.participant.kind == Participant.Kind.OPERATOR

    @property
    def works_for_provider(self) -> bool:
        return self.participant.kind == Participant.Kind.PROVIDER

    @property
    def is_agent(self) -> bool:
        return self.role == Role.AGENT

    @property
    def can_request(self) -> bool:
        return self.role in (Role.AGENT, Role.PROVIDER)

    # The role decides everything, so the admin's questions all have one answer.

    @property
    def is_staff(self) -> bool:
        return self.has_access and self.role == Role.OPERATOR

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff


class Token(Recorded):
    """An API credential. Only its digest is kept."""

    user = models.ForeignKey(User, models.PROTECT, verbose_name=_("user"), related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    hint = models.CharField(_("begins with"), max_length=16)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    last_used_at = models.DateTimeField(_("last used at"), null=True)
    revoked_at = models.DateTimeField(_("revoked at"), null=True)

    unjournaled = ("last_used_at",)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: str) -> str:
        # The secret is 256 random bits, so a fast hash gives nothing away.
        return hashlib.sha256(secret.encode()).hexdigest()
