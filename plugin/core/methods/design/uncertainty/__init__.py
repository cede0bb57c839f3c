"""Calibration design under uncertain roughness and demand (Behzadian and others)."""
