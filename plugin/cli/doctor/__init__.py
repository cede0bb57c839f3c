"""`loggerplan doctor`: whether this computer can run LoggerPlan, and what to do if not."""
