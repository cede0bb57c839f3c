"""Calibration design: the loggers after which a calibrated model predicts best."""
