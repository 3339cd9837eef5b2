"""The particle swarm engine, its parts and its named presets."""
