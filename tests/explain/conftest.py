import pytest

from pyl1 import golden
from pyl1._tools.explain import examples


@pytest.fixture(scope="session")
def vectors():
    return {case.id: case for case in golden.load()}


@pytest.fixture(scope="session")
def stories():
    return examples("double")
