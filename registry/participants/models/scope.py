from typing import Self, TypeVar
from uuid import UUID

from django.db import models

from registry.errors import NotFound
from registry.participants.models.users import User

M = TypeVar("M", bound=models.Model)


class Scoped(models.QuerySet[M]):
    """Rows that belong to participants. Screens and routes read them only through `visible_to`."""

    def scope(self, user: User) -> models.Q:
        """What a participant other than the operator sees. Until a model says otherwise: nothing."""
        return models.Q(pk__in=[])

    def visible_to(self, user: User) -> Self:
        if not user.has_access:
            return self.none()
        return self.all() if user.works_for_operator else self.filter(self.scope(user))

    def get_for(self, user: User, pk: UUID) -> M:
        try:
            return self.visible_to(user).get(pk=pk)
        except models.ObjectDoesNotExist:
            raise NotFound from None
