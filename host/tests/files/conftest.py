import dataclasses

import numpy as np
import pytest

from careradar.analysis import Analyzer
from careradar.sources.reading import ReadOptions


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def read(tmp_path, warnings):
    """The frames of a path, or of a file with this text or these bytes."""

    def frames_of(content, **options):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / "input"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with Analyzer(ReadOptions(warn=warnings.append, **options)).open(str(path)) as analysis:
            return list(analysis.frames)

    return frames_of


@pytest.fixture(scope="session")
def exactly():
    """Turns frames into plain values that are equal only if every field and bit is."""

    def plain(value):
        if isinstance(value, np.ndarray):
            return value.dtype.str, value.shape, value.tobytes()
        if dataclasses.is_dataclass(value):
            return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    return plain
