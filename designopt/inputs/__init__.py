"""Reading users' files: text, TOML, CSV, units and schemas."""
