"""The place for issuing, signing and verifying certificates. Lastro issues none yet."""
