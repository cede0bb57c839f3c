"""Plain parts, which know nothing of a study."""
