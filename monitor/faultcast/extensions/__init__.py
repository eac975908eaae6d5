"""Finding and registering plugins."""
