from registry.webhooks import allowances, services


def records(world):
    """For the walk of all routes."""
    details = {"participant": str(world.agent.participant_id), "network": "127.0.0.1", "reason": "SECRET"}
    allowance = allowances.grant(by=world.operator, details=details)
    webhook = services.subscribe(by=world.agent, name="SECRET", url="https://127.0.0.1/SECRET", events=["asset.*"])
    # From here on the guard refuses the address, so that nothing is called even if a job should run.
    allowances.revoke(by=world.operator, allowance_id=allowance.pk)
    delivery = services.send_test(by=world.agent, webhook_id=webhook.pk)
    return {"webhooks": webhook.pk, "deliveries": delivery.pk, "allowances": allowance.pk}
