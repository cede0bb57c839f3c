"""The papers' genetic algorithms, as operators on pymoo."""
