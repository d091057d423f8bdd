import pytest
import yaml

from support import two_weeks


@pytest.fixture
def case_file(tmp_path):
    """Writes the two-week case, with other sections, and gives its path."""

    def write(**sections):
        path = tmp_path / "case.yaml"
        path.write_text(yaml.safe_dump(two_weeks(**sections), sort_keys=False, allow_unicode=True), encoding="utf-8")
        return path

    return write
