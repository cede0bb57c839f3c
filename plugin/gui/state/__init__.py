"""What the dock knows: the open networks, their choices and their results."""
