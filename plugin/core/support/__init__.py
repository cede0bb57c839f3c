"""What every part uses: progress, limits, the cache and the executor."""
