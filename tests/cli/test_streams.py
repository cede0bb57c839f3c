import os
import subprocess
import sys

import pytest

SAY = """
import sys
from loggerplan.plugin.cli.streams import readable
sys.stdout = readable(sys.stdout)
print("\\u0394p 5 \\xb1 1, 3 m\\xb3/h, C\\xe1diz, \\u6c34")
"""


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "utf-8"])
def test_no_symbol_or_name_becomes_a_question_mark(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.check_output([sys.executable, "-c", SAY], env=environment).decode(encoding)
    is_safe = encoding == "utf-8"
    assert printed.startswith("Δp 5 ± 1, 3 m³/h, Cádiz" if is_safe else "dp 5 +/- 1, 3 m3/h, Cádiz")
    assert printed.split()[-1] == ("水" if is_safe else r"\u6c34")


def test_a_greek_code_page_keeps_its_own_letters():
    environment = os.environ | {"PYTHONIOENCODING": "cp1253"}
    printed = subprocess.check_output([sys.executable, "-c", SAY], env=environment)
    assert printed.decode("cp1253").startswith("Δp 5 +/- 1")


def test_a_result_in_a_western_pipe_is_plain_ascii():
    command = [sys.executable, "-m", "loggerplan", "place", "example", "--loggers", "2"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "dp" in printed.decode("ascii") and b"\\u" not in printed
