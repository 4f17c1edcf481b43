import pytest

from tests.study.project import Project


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
