"""The files that loggers and telemetry write."""
