"""Telling a bad logger from a bad model."""
