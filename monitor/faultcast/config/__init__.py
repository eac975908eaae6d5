"""What the user asks for: the YAML file, and SOURCEs on the command line."""
