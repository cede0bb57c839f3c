"""The most probable model under the error model, on a few steady loads."""
