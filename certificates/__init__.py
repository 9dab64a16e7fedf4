"""Issuing, signing and verifying certificates of liens, and the desk that serves third parties (manual, §4.4)."""
