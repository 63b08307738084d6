import pytest

from tests.audit.helpers import html_for_pdf


@pytest.fixture
def _html_for_pdf():
    with html_for_pdf():
        yield
