"""Layouts for leaks: noticing them, and telling where they are."""
