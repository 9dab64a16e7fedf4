from __future__ import annotations

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models, transaction
from django.utils.crypto import salted_hmac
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
    is_manager = models.BooleanField(
        _("manages users"),
        default=True,
        help_text=_("Invites and deactivates the institution’s users, and revokes their tokens. A reader never does."),
    )
    second_factor_since = models.DateTimeField(_("second factor since"), null=True, editable=False)
    #: The provider's address and its name for the user, with a space between.
    sso_identity = models.TextField(_("single sign-on identity"), blank=True, default="", editable=False)
    #: No session opened before this is valid.
    signed_out_at = models.DateTimeField(_("sessions ended at"), null=True, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["email"]
    unjournaled = ("password", "last_login")

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        constraints = [
            models.UniqueConstraint("sso_identity", condition=~models.Q(sso_identity=""), name="one_user_per_identity")
        ]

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
    def needs_second_user(self) -> bool:
        return self.is_agent and self.participant.requires_second_user

    @property
    def acts_alone(self) -> bool:
        """Whether what the user asks for takes effect with nobody else's word."""
        return not (self.works_for_provider or self.needs_second_user)

    @property
    def can_request(self) -> bool:
        return self.role in (Role.AGENT, Role.PROVIDER)

    @property
    def manages_users(self) -> bool:
        return self.is_staff or (self.has_access and self.can_request and self.is_manager)

    @property
    def is_invited(self) -> bool:
        """Has yet to choose a password, or to sign in at all."""
        return self.last_login is None and not self.has_usable_password()

    def get_session_auth_hash(self) -> str:
        """Django ends a session when this changes."""
        ended = self.signed_out_at.timestamp() if self.signed_out_at else ""
        return salted_hmac("session", f"{self.password} {ended}", algorithm="sha256").hexdigest()

    # The role decides everything, so the admin's questions all have one answer.

    @property
    def is_staff(self) -> bool:
        return self.has_access and self.role == Role.OPERATOR

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff
