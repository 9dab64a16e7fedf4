from lastro.checkpoints.services import take


def records(world):
    """For the walk of all routes."""
    return {"checkpoints": take(by=world.operator).pk}
