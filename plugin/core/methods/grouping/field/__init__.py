"""Grouping under the error model: demands wrong by the area, and pipes unlike the model."""
