import pytest

from valuenet.core.workers import Worker


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.kill()
