"""Forecasts of bug reports, and reliability metrics for Prometheus."""
