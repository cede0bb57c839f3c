"""What all methods share: swap search, the GA loop and the count rule."""
