"""Demand groups from flow meters (Jung, Choi and Kim 2016)."""
