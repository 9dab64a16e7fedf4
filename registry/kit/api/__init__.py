"""The conventions of the REST API: tokens, problem details, pages and idempotency."""
