"""Signed digests of the journal, which are kept outside the registry and hold it to its past."""
