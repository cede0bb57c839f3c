"""Every setting, declared once, in the topic that it is about.

Flags, keywords, Processing parameters and forms all come from these declarations.
"""
