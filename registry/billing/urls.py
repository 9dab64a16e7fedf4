from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.billing.api import Invoices, InvoiceTransactions, Tariffs, UsageSoFar, UsageTransactions
from registry.billing.views import invoices, tariffs, usage

_router = SimpleRouter(use_regex_path=False)
_router.register("invoices", Invoices, "invoice")
_router.register("tariffs", Tariffs, "tariff")

api = [
    *_router.urls,
    path("invoices/<uuid:pk>/transactions/", InvoiceTransactions.as_view()),
    path("usage/", UsageSoFar.as_view()),
    path("usage/transactions/", UsageTransactions.as_view()),
]

_SCREENS = [
    path("", invoices.InvoiceList.as_view(), name="list"),
    path("invoices/<uuid:pk>/", invoices.invoice_detail, name="detail"),
    path("invoices/<uuid:pk>/invoice.<slug:extension>", invoices.invoice_file, name="file"),
    path("invoices/<uuid:pk>/transactions/", usage.InvoiceTransactions.as_view(), name="transactions"),
    path("invoices/<uuid:pk>/nfse/", invoices.tax_invoice_file, name="nfse"),
    path("invoices/<uuid:pk>/nfse/record/", invoices.RecordTaxInvoice.as_view(), name="record_nfse"),
    path("invoices/<uuid:pk>/pay/", invoices.RecordPayment.as_view(), name="pay"),
    path("invoices/<uuid:pk>/reopen/", invoices.ReversePayment.as_view(), name="reopen"),
    path("invoices/<uuid:pk>/cancel/", invoices.Cancel.as_view(), name="cancel"),
    path("invoices/<uuid:pk>/reissue/", invoices.IssueAgain.as_view(), name="reissue"),
    path("usage/", usage.usage_page, name="usage"),
    path("usage/transactions/", usage.UsageTransactions.as_view(), name="usage_transactions"),
    path("tariffs/", tariffs.tariff_table, name="tariffs"),
    path("tariffs/new/", tariffs.Publish.as_view(), name="publish"),
    path("tariffs/<uuid:pk>/withdraw/", tariffs.Withdraw.as_view(), name="withdraw"),
]

urlpatterns = [path("billing/", include((_SCREENS, "billing")))]
