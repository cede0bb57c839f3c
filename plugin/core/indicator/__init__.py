"""Δp_meas, by which `place` and `score` say what a layout sees of an extra flow."""
