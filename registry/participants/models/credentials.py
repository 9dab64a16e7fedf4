"""What lets a user in, besides the password and the second factor."""

import hashlib
from datetime import timedelta
from typing import Self

from django.core.signing import Signer
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.journal.models import Recorded
from registry.participants.models.scope import Scoped
from registry.participants.models.users import User


class Colleagues(Scoped[User]):
    def visible_to(self, user: User) -> Self:
        """Oneself, and those whom one manages. The desk and the operator's readers manage nobody."""
        if not user.has_access:
            return self.none()
        if user.is_staff:
            return self.all()
        return self.filter(Q(participant=user.participant) if user.manages_users else Q(pk=user.pk))


class TokenQuerySet(Scoped["Token"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(user__in=Colleagues(User).visible_to(user))

    def in_force(self) -> Self:
        return self.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()), revoked_at=None)


class Token(Recorded):
    """An API credential. Only its digest is kept."""

    class Scope(models.TextChoices):
        READ_ONLY = "read_only", _("Read-only")
        READ_WRITE = "read_write", _("Read and write")
        MANAGE = "manage", _("Read, write, and manage users and tokens")

    user = models.ForeignKey(User, models.PROTECT, verbose_name=_("user"), related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    hint = models.CharField(_("begins with"), max_length=16)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    scope = models.CharField(_("scope"), max_length=20, choices=Scope, default=Scope.READ_WRITE)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    #: None only in a token issued before tokens expired.
    expires_at = models.DateTimeField(_("expires at"), null=True)
    last_used_at = models.DateTimeField(_("last used at"), null=True)
    revoked_at = models.DateTimeField(_("revoked at"), null=True)

    objects = TokenQuerySet.as_manager()

    unjournaled = ("last_used_at",)

    #: How long before its end a token is pointed out.
    NOTICE = timedelta(days=14)

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: str) -> str:
        # The secret is 256 random bits, so a fast hash gives nothing away.
        return hashlib.sha256(secret.encode()).hexdigest()

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @property
    def ends_soon(self) -> bool:
        is_near = self.expires_at is not None and self.expires_at <= timezone.now() + self.NOTICE
        return is_near and not (self.has_expired or self.revoked_at)


class PasswordLink(models.Model):
    """Lets its user choose a password, once. Its secret is derived from the secret key, so a backup holds none."""

    #: That of the letter which carries it.
    id = models.UUIDField(primary_key=True)
    user = models.ForeignKey(User, models.CASCADE, related_name="password_links")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.pk)

    @staticmethod
    def signer() -> Signer:
        return Signer(salt="password link", sep=".")

    @property
    def secret(self) -> str:
        return self.signer().sign(self.pk.hex)


class Attempt(models.Model):
    """A recent try at something that must not be guessed."""

    #: Keyed, so that the table holds no address, nor a password typed as a username.
    key = models.CharField(max_length=64, db_index=True)
    made_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key
