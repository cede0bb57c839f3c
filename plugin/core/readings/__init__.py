"""What loggers and meters measured: their files, their clocks, and the model's clock."""
