"""Monthly positions, their comparison with a participant's own books, and the control of results (manual, §4.5)."""
