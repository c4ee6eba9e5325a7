import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def launch():
    """Starts `ldpclat` processes, none of which outlives the test."""
    from runs import start

    processes = []

    def launch(line, **options):
        processes.append(start(line, **options))
        return processes[-1]

    yield launch
    for process in processes:
        process.kill()
        process.communicate()
