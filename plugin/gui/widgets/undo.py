"""Qt's classes for undo, which Qt 6 moved from QtWidgets to QtGui."""

try:
    from qgis.PyQt.QtGui import QUndoCommand, QUndoGroup, QUndoStack
except ImportError:
    from qgis.PyQt.QtWidgets import QUndoCommand, QUndoGroup, QUndoStack

__all__ = ["QUndoCommand", "QUndoGroup", "QUndoStack"]
