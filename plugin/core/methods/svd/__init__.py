"""Placing loggers by sensitivity (Van Eeckhout, Cugueró and Pérez 2022)."""
