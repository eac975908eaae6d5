"""Which component drives the faults: each one's current share of the reports."""
