"""Every setting, declared once. Flags, Processing parameters and forms come from these.

The classes here only lend their fields to Study, so no time is spent on making their methods.
"""
