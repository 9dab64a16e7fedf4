"""Signing in and staying in, and the screens and routes by which a participant keeps its users."""
