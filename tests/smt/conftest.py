import pytest

from verified import paper_claims
from verified.running.catalogue import encodings


@pytest.fixture(scope="session")
def paper():
    """For each id that has an encoding, its claim and that encoding."""
    claims = paper_claims()
    return {name: (claims[name], encoding) for name, encoding in encodings().items()}
