"""Scoring any layout for any purpose."""
