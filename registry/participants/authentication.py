from typing import Any

from django.contrib.auth.backends import ModelBackend

from registry.participants.models import User


class ParticipantBackend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        # Django asks on every request, so an exclusion also ends the sessions already open.
        return isinstance(user, User) and user.has_access
