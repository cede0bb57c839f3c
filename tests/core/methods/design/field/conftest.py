import pytest


@pytest.fixture
def village(village):
    village.errors = "field"
    return village
