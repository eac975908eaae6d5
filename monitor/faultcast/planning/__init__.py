"""Decisions that follow from a fitted curve: how to spend on testing, and when to release."""
