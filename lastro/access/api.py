"""Users and tokens. Any token can read them, as far as its user can; changing them takes the scope `manage`."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import permissions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.kit.api.views import Resource
from registry.kit.http import user_of
from registry.notifications import access_letters
from registry.participants.models import Colleagues, Participant, Role, Token, User
from registry.participants.services import credentials, team


class ManagingToken(permissions.IsAuthenticated):
    def has_permission(self, request: Request, view: APIView) -> bool:
        if isinstance(request.auth, Token) and request.method not in permissions.SAFE_METHODS:
            credentials.require_scope(request.auth, Token.Scope.MANAGE)
        return super().has_permission(request, view)


class UserSerializer(serializers.ModelSerializer[User]):
    is_invited = serializers.BooleanField(help_text="Has yet to choose a password, or to sign in.")

    class Meta:
        model = User
        fields = [
            *("id", "username", "name", "email", "role", "is_manager", "is_active", "is_invited"),
            *("second_factor_since", "last_login"),
        ]


class UserChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(required=False)
    email = serializers.CharField(required=False, help_text="Only until the invitation is accepted.")
    role = serializers.ChoiceField(Role.choices, required=False)
    is_manager = serializers.BooleanField(required=False)


class InvitationSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    name = serializers.CharField()
    email = serializers.CharField()
    role = serializers.ChoiceField(Role.choices)
    is_manager = serializers.BooleanField(default=False)


class SecondFactorResetSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class Users(Resource):
    """The institution's users, for one who manages them. Anybody else sees only itself."""

    rows = Colleagues(User)
    serializer_class = UserSerializer
    permission_classes = [ManagingToken]

    @extend_schema(request=InvitationSerializer)
    def create(self, request: Request) -> Response:
        """Invite a user, who gets a link by email."""
        return self.answer(access_letters.invite(by=self.user, **self.read(InvitationSerializer)), 201)

    @extend_schema(request=UserChangeSerializer)
    @action(["POST"], detail=True)
    def change(self, request: Request, pk: str) -> Response:
        """Change the fields that are given."""
        return self.answer(team.change(by=self.user, user_id=self.pk, **self.read(UserChangeSerializer)))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def deactivate(self, request: Request, pk: str) -> Response:
        """End the user's sessions, tokens and links at once."""
        return self.answer(team.change(by=self.user, user_id=self.pk, is_active=False))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def reactivate(self, request: Request, pk: str) -> Response:
        """Let the user sign in again. Its tokens stay revoked."""
        return self.answer(team.change(by=self.user, user_id=self.pk, is_active=True))

    @extend_schema(request=None)
    @action(["POST"], detail=True, url_path="send-link")
    def send_link(self, request: Request, pk: str) -> Response:
        """Email the invitation again, or a link to choose another password."""
        return self.answer(access_letters.send_link(by=self.user, user_id=self.pk))

    @extend_schema(request=SecondFactorResetSerializer)
    @action(["POST"], detail=True, url_path="reset-second-factor")
    def reset_second_factor(self, request: Request, pk: str) -> Response:
        """For a colleague who has lost both phone and recovery codes."""
        fields = self.read(SecondFactorResetSerializer)
        return self.answer(access_letters.reset_second_factor(by=self.user, user_id=self.pk, **fields))


class TokenSerializer(serializers.ModelSerializer[Token]):
    class Meta:
        model = Token
        fields = ["id", "user", "name", "hint", "scope", "created_at", "expires_at", "last_used_at", "revoked_at"]


class IssuedTokenSerializer(TokenSerializer):
    secret = serializers.CharField(allow_null=True, help_text="Null in the answer to a repeat: it is never stored.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "secret"]


class NewTokenSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    scope = serializers.ChoiceField(Token.Scope.choices, default=Token.Scope.READ_WRITE)
    days = serializers.IntegerField(default=credentials.USUAL_TOKEN_DAYS)


class Tokens(Resource):
    """The caller's own tokens, and those of the users whom it manages."""

    rows = Token.objects.all()
    serializer_class = TokenSerializer
    permission_classes = [ManagingToken]
    secret: str | None = None

    @extend_schema(request=NewTokenSerializer, responses={201: IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        """Issue a token to the caller. It ends no later than the calling one, which thus cannot renew itself."""
        assert isinstance(request.auth, Token)
        fields = self.read(NewTokenSerializer)
        self.secret = credentials.issue_token(by=self.user, until=request.auth.expires_at, **fields)
        return self.answer(Token.objects.get(digest=Token.digest_of(self.secret)), 201)

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        # Only now, or the receipt of an Idempotency-Key would keep the secret.
        if response.status_code == 201:
            response.data["secret"] = self.secret
        return super().finalize_response(request, response, *args, **kwargs)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        """End it at once."""
        return self.answer(credentials.revoke_token(by=self.user, token_id=self.pk))


class TeamSerializer(serializers.ModelSerializer[Participant]):
    requires_second_user = serializers.BooleanField()
    reason = serializers.CharField(write_only=True, default="", help_text="Needed to stop requiring one.")

    class Meta:
        model = Participant
        fields = ["requires_second_user", "reason"]


class Team(APIView):
    """Whether what one of the agent's users requests awaits another of them."""

    serializer_class = TeamSerializer
    permission_classes = [ManagingToken]

    def get(self, request: Request) -> Response:
        return Response(TeamSerializer(user_of(request).participant).data)

    def post(self, request: Request) -> Response:
        (body := TeamSerializer(data=request.data)).is_valid(raise_exception=True)
        required, reason = (body.validated_data[name] for name in TeamSerializer.Meta.fields)
        agent = access_letters.set_second_user(by=user_of(request), required=required, reason=reason)
        return Response(TeamSerializer(agent).data)
