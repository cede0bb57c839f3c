"""The API, and each open network's state."""
