import pytest

from multipatch.cli import main


def written(tmp_path_factory, *command):
    folder = tmp_path_factory.mktemp("course") / "a course"
    assert main([command[0], str(folder), *command[1:]]) == 0
    return folder


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    return written(tmp_path_factory, "exercises", "--otter")


@pytest.fixture(scope="session")
def plain_course(tmp_path_factory):
    return written(tmp_path_factory, "exercises", "--plain")
