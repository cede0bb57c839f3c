"""What may be wrong in a model: groups, priors and the error model."""
