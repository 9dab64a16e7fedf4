def sweep() -> None:
    """Does whatever is due."""
