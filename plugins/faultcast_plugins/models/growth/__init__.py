"""The growth models: each is one curve, and the core fits it."""
