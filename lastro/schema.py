"""How the OpenAPI schema is made."""

from pricing import Correction, DayCount, Index
from pricing.derivatives import codes
from registry.assets.layout import KINDS

_CODES = {
    "AssetKind": KINDS,
    "Index": Index,
    "DayCount": DayCount,
    "IndexCorrection": Correction,
    "LegIndex": codes.Curve,
    "LegDayCount": codes.Basis,
    "LegCorrection": codes.Correction,
}

SETTINGS = {
    "TITLE": "Lastro API",
    "VERSION": "1",
    "DESCRIPTION": "Create a token on your account page, and send it as `Authorization: Bearer TOKEN`.",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    # Deep links sit inside buttons, where a screen reader cannot reach them.
    # The groups start closed, as a list this long is drawn only where it is in view.
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "docExpansion": "none"},
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "ENUM_NAME_OVERRIDES": {
        "AssessmentResult": "registry.assessments.findings.Result",
        "IndicatorCode": "registry.assessments.findings.Code",
        "DisputeStatus": "registry.disputes.models.Dispute.Status",
        "DisputeOrigin": "registry.disputes.models.Origin",
        "DisputeOutsider": "registry.disputes.layout.Outsider",
        "WebhookStatus": "registry.webhooks.models.Webhook.Status",
        "DeliveryStatus": "registry.webhooks.models.Delivery.Status",
        "Result": "reconciliation.models.Period.Result",
        "AssetStatus": "registry.assets.models.Asset.Status",
        "RequestStatus": "registry.requests.models.Request.Status",
        "RequestType": "registry.requests.commands.Type",
        **{name: [(each, each) for each in options] for name, options in _CODES.items()},
        "CircularKind": "registry.hours.models.Circular.Kind",
        "ParticipantKind": "registry.participants.models.Participant.Kind",
        "ParticipantStatus": "registry.participants.models.Participant.Status",
        "LienKind": "registry.liens.layout.Kind",
        "DifferenceKind": "reconciliation.models.Difference.Kind",
        "RunStatus": "reconciliation.models.Position.Status",
        "Measure": "registry.participants.models.Proposal.Measure",
        "LienStatus": "registry.liens.models.Lien.Status",
        "PetitionStatus": "registry.liens.models.Petition.Status",
        "ApplicationStatus": "certificates.models.Application.Status",
        "ImportStatus": "registry.imports.models.Import.Status",
        "PortfolioMethodology": "registry.participants.models.portfolios.METHODOLOGIES",
        "Methodology": [(each, each) for each in ("b3", "cerc", "csdbr")],
    },
}
