"""The record: one small Django app for each subject. docs/architecture.md gives their order."""
