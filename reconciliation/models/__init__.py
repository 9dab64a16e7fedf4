from reconciliation.models.differences import Difference, Resolution
from reconciliation.models.periods import Period
from reconciliation.models.runs import Layout, Position, Reconciliation

__all__ = ["Difference", "Layout", "Period", "Position", "Reconciliation", "Resolution"]
