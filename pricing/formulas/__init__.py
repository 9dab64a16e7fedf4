"""How one unit's principal and interest move. `valuation` and `cashflows` are the way in."""
