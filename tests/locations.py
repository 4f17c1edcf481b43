"""Where the tests find their data."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
# Third-party files that may not be redistributed; tests that read them skip when it is absent.
OUTSIDE_DATA = ROOT.parent / "shared"

needs_outside_data = pytest.mark.skipif(
    not OUTSIDE_DATA.is_dir(), reason="the third-party data folder is absent"
)
