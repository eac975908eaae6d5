"""Loopback servers that behave as the real trackers do, traps included."""
