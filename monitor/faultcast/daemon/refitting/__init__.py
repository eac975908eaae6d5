"""Refits run in worker processes: they use every core, and a model cannot take the daemon down."""
