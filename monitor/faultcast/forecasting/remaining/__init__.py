"""How many faults are left: in a release, and in a project whose reports are drying up."""
