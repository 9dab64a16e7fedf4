from registry.disputes import deadlines


def sweep() -> None:
    deadlines.escalate()
    deadlines.remind()
