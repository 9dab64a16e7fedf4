"""The registry's screens and API routes."""

from importlib import import_module

from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.assets import views as assets
from registry.assets.api import Assets
from registry.hours import views as hours
from registry.hours.api import Circulars, Hours
from registry.imports import views as imports
from registry.imports.api import Imports
from registry.liens import views as liens
from registry.liens.api import Liens, Petitions
from registry.notifications import views as notifications
from registry.notifications.api import Notifications
from registry.participants import views as participants
from registry.participants.api import Mandates, Portfolios
from registry.participants.directory_api import Participants
from registry.requests.api.deciding import Decisions
from registry.requests.api.routes import Requests
from registry.requests.views import decisions, lists, registration, updates
from registry.requests.views import liens as lien_requests
from registry.valuations import calculator_views as calculator
from registry.valuations import views as valuations
from registry.valuations.api import routes as valuation_routes
from registry.valuations.api.totals import DailyTotals, PortfolioValuation
from registry.valuations.portfolio_views import portfolio_agenda, portfolio_value

api = SimpleRouter(use_regex_path=False)
api.register("requests", Requests, "request")
api.register("decisions", Decisions, "decision")
api.register("assets", Assets, "asset")
api.register("liens", Liens, "lien")
api.register("petitions", Petitions, "petition")
api.register("notifications", Notifications, "notification")
api.register("imports", Imports, "import")
api.register("portfolios", Portfolios, "portfolio")
api.register("participants", Participants, "participant")
api.register("circulars", Circulars, "circular")
api.register("mandates", Mandates, "mandate")
api.register("totals", DailyTotals, "total")

#: These apps keep their own routes.
_APPS = [
    import_module(f"registry.{name}.urls")
    for name in ("assessments", "billing", "dashboard", "disputes", "market", "quotes", "webhooks")
]

api_routes = [
    *api.urls,
    path("hours/", Hours.as_view()),
    path("portfolios/<uuid:pk>/valuation/", PortfolioValuation.as_view()),
    path("portfolios/<uuid:pk>/agenda/", valuation_routes.PortfolioAgenda.as_view()),
    path("assets/<uuid:pk>/valuation/", valuation_routes.AssetValuation.as_view(), name="asset-valuation"),
    path("assets/<uuid:pk>/events/", valuation_routes.AssetEvents.as_view()),
    path("assets/<uuid:pk>/working/", valuation_routes.AssetWorking.as_view()),
    path("assets/<uuid:pk>/chart/", valuation_routes.AssetChart.as_view()),
    path("calculations/", valuation_routes.Calculations.as_view()),
    *(route for app in _APPS for route in app.api),
]

_SCREENS = {
    "requests": [
        path("", lists.RequestList.as_view(), name="list"),
        path("pending/", lists.Inbox.as_view(), name="inbox"),
        path("new/", registration.Register.as_view(), name="register"),
        path("new/preview/", registration.preview, name="preview"),
        path("lien/", lien_requests.Encumber.as_view(), name="encumber"),
        path("order/", lien_requests.RecordOrder.as_view(), name="order"),
        path("amendment/", lien_requests.Amend.as_view(), name="amend"),
        path("release/", lien_requests.Release.as_view(), name="release"),
        path("enforcement/", lien_requests.Enforce.as_view(), name="enforce"),
        path("correction/", updates.Correct.as_view(), name="correct"),
        path("holder/", updates.ChangeHolder.as_view(), name="holder"),
        path("redemption/", updates.Redeem.as_view(), name="redeem"),
        path("termination/", updates.Terminate.as_view(), name="terminate"),
        path("assignment/", updates.Assign.as_view(), name="assign"),
        path("payment/", updates.Pay.as_view(), name="pay"),
        path("cancellation/", updates.Cancel.as_view(), name="cancel"),
        path("move/", updates.Move.as_view(), name="move"),
        path("authorize/", decisions.Authorize.as_view(), name="authorize"),
        path("refuse/", decisions.Refuse.as_view(), name="refuse"),
        path("withdraw/", decisions.Withdraw.as_view(), name="withdraw"),
        path("decisions/<uuid:pk>/", decisions.decision_detail, name="decision"),
        path("<uuid:pk>/", lists.request_detail, name="detail"),
        path("<uuid:pk>/again/", registration.Register.as_view(), name="again"),
    ],
    "assets": [
        path("", assets.AssetList.as_view(), name="list"),
        path("values/", valuations.list_cells, name="values"),
        path("<uuid:pk>/", assets.asset_detail, name="detail"),
        path("<uuid:pk>/days/", valuations.daily_table, name="days"),
        path("<uuid:pk>/working/", valuations.working, name="working"),
    ],
    "calculator": [
        path("", calculator.Calculator.as_view(), name="form"),
        path("value/", calculator.value, name="value"),
        path("working/", calculator.working, name="working"),
    ],
    "liens": [
        path("", liens.LienList.as_view(), name="list"),
        path("block/", lien_requests.BlockHolder.as_view(), name="block"),
        path("<uuid:pk>/", liens.lien_detail, name="detail"),
        path("<uuid:pk>/orders/<uuid:order_id>/", liens.order_file, name="order"),
        path("<uuid:pk>/orders/<uuid:order_id>/attach/", liens.AttachOrder.as_view(), name="attach"),
        path("<uuid:pk>/petition/", liens.LogPetition.as_view(), name="petition"),
        path("petitions/<uuid:pk>/decline/", liens.DeclinePetition.as_view(), name="decline"),
    ],
    "notifications": [
        path("", notifications.NotificationList.as_view(), name="list"),
        path("read/", notifications.read_all, name="read_all"),
        path("<uuid:pk>/", notifications.follow, name="follow"),
    ],
    "imports": [
        path("", imports.ImportList.as_view(), name="list"),
        path("new/", imports.Upload.as_view(), name="upload"),
        path("template.<slug:extension>", imports.template, name="template"),
        path("<uuid:pk>/", imports.ImportDetail.as_view(), name="detail"),
        path("<uuid:pk>/progress/", imports.progress, name="progress"),
        path("<uuid:pk>/confirm/", imports.confirm, name="confirm"),
        path("<uuid:pk>/discard/", imports.discard, name="discard"),
        path("<uuid:pk>/rejected.<slug:extension>", imports.rejected, name="rejected"),
    ],
    "portfolios": [
        path("", participants.portfolio_list, name="list"),
        path("new/", participants.OpenPortfolio.as_view(), name="open"),
        path("<uuid:pk>/", participants.portfolio_detail, name="detail"),
        path("<uuid:pk>/value/", portfolio_value, name="value"),
        path("<uuid:pk>/agenda/", portfolio_agenda, name="agenda"),
        path("<uuid:pk>/grant/", participants.GrantMandate.as_view(), name="grant"),
        path("mandates/<uuid:pk>/revoke/", participants.revoke_mandate, name="revoke"),
    ],
    "hours": [
        path("", hours.timetable, name="timetable"),
        path("circulars/new/", hours.IssueCircular.as_view(), name="issue"),
        path("circulars/<uuid:pk>/revoke/", hours.revoke, name="revoke"),
    ],
    "account": [
        path("", participants.account, name="detail"),
        path("password/", participants.ChangePassword.as_view(), name="password"),
        path("tokens/<uuid:pk>/revoke/", participants.revoke_token, name="revoke"),
    ],
}

urlpatterns = [path(f"{name}/", include((routes, name))) for name, routes in _SCREENS.items()]
urlpatterns += [route for app in _APPS for route in app.urlpatterns]
