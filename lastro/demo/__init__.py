"""A believable registry of made-up institutions."""
