"""One run of a study: what a command is given, and the frame of its Result."""
