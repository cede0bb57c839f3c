"""The model against the readings: replay, check, fit, valve suspects and validation."""
