"""Search methods, each a strategy over the swarm and the refinements."""
