"""Fitting a model to readings: its parameters, its faulty valves, and the proof."""
