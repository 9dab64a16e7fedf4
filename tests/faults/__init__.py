"""Kills a real registry's processes under load, and then holds its record to what its users were told."""
