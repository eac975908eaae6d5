"""Runs the flow on a schedule, for every project."""
