"""Readers and sources: UN tables, examples and users' files become the engine's inputs."""
