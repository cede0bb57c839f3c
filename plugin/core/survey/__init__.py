"""The commands that describe a model before any logger is placed."""
