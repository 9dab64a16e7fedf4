"""The journal, for auditors. It stands here because it tells of every app’s records."""
