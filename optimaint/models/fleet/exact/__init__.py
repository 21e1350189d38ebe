"""The metrics without simulation, by renewal theory and small chains."""
