import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("RENTLAB_PROGRESS", "0")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def public_file():
    """Find one of the publishers' microdata files, which the project does not carry, or skip."""
    folder = Path(os.environ.get("RENTLAB_PUBLIC_DATA", ROOT.parent / "shared" / "data"))

    def find(name):
        if not (folder / name).is_file():
            pytest.skip(f"{name} is absent; set RENTLAB_PUBLIC_DATA to the folder that holds it")
        return folder / name

    return find
