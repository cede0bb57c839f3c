"""Widgets that edit or show one network's study, and keep themselves up to date."""
