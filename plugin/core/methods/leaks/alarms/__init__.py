"""When a logger's readings count as a leak noticed."""
