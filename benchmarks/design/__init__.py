"""Layouts and flow tests for calibration: in the field, and against the papers' searches."""
