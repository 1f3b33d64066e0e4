import pytest

from pyl1._data.reader import Request, body, read_table


@pytest.fixture(params=["csv", "pyarrow"])
def either_parser(request, monkeypatch):
    """A small file goes to the csv module, so to reach pyarrow every file counts as large, in chunks of a few rows."""
    if request.param == "pyarrow":
        monkeypatch.setattr(body, "SMALL_BYTES", 0)
        monkeypatch.setattr(body, "_FEWEST_CHUNKS", 2)


@pytest.fixture
def read(tmp_path):
    def reader(content, **request):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(str(tmp_path / "data"), Request(**request))

    return reader
