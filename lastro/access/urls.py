from django.urls import path
from rest_framework.routers import SimpleRouter

from lastro.access import codes, passwords, sso, team
from lastro.access.api import Team, Tokens, Users

_router = SimpleRouter(use_regex_path=False)
_router.register("users", Users, "user")
_router.register("tokens", Tokens, "token")
api = [*_router.urls, path("team/", Team.as_view())]

app_name = "access"
urlpatterns = [
    path("login/code/", codes.give_code, name="code"),
    path("login/set-up/", codes.enrol_at_sign_in, name="enrol"),
    path("login/sso/", sso.start, name="sso"),
    path("login/sso/return/", sso.come_back, name="sso_return"),
    path("password/", passwords.forgotten, name="forgotten"),
    path("password/<str:secret>/", passwords.choose, name="choose"),
    path("account/two-factor/", codes.manage, name="second_factor"),
    path("account/two-factor/set-up/", codes.enrol, name="set_up"),
    path("account/second-user/", team.SecondUser.as_view(), name="second_user"),
    path("account/users/", team.user_list, name="users"),
    path("account/users/new/", team.Invite.as_view(), name="invite"),
    path("account/users/<uuid:pk>/", team.Colleague.as_view(), name="user"),
    path("account/users/<uuid:pk>/deactivate/", team.set_active, {"is_active": False}, name="deactivate"),
    path("account/users/<uuid:pk>/reactivate/", team.set_active, {"is_active": True}, name="reactivate"),
    path("account/users/<uuid:pk>/link/", team.send_link, name="send_link"),
    path("account/users/<uuid:pk>/second-factor/", team.ResetSecondFactor.as_view(), name="reset_second_factor"),
]
