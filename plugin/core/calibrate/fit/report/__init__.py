"""From a study to a calibration, and from that to its Result and its files."""
