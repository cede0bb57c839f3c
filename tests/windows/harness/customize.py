"""The Windows Python's `sitecustomize`. As in OSGeo4W, nothing else lets it find its DLLs."""

import _winapi
import os

for folder in filter(os.path.isdir, os.get_exec_path()):
    os.add_dll_directory(folder)

del _winapi.CopyFile2  # Wine 8 lacks it, and shutil can do without
