import shutil
import zipfile

import pytest

from tests.released.figures import HERE


@pytest.fixture
def released(tmp_path):
    """Gives a copy of a released study, with what the released commit stored for it in its output folder."""

    def unpack(name, results=None):
        shutil.copytree(HERE / "studies", tmp_path / "lake", dirs_exist_ok=True)
        out = tmp_path / "lake" / f"out-{name}"
        with zipfile.ZipFile(HERE / "expected" / f"{results or name}.zip") as archive:
            archive.extractall(out)
        return tmp_path / "lake" / f"{name}.toml", out

    return unpack
