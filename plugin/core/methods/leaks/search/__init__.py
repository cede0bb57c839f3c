"""The searches for leak layouts. They see only arrays, and a site is a column."""
