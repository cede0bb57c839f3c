"""Fixtures for the tests of the core."""

import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    def save_content(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, list):
            book = openpyxl.Workbook()
            book.active.append(["Notes come first"])
            sheet = book.create_sheet("Data")
            for row in content:
                sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return save_content
