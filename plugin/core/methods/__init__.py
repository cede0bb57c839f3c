"""The ways to choose a layout. None imports another."""
