import pytest

from truegap.models.mip import readers


@pytest.fixture
def read_model(tmp_path):
    """Read a model from a text, through a file whose name does not tell the format."""

    def from_text(text):
        (tmp_path / "model").write_text(text, "utf-8")
        return readers.read(tmp_path / "model")

    return from_text


@pytest.fixture
def content():
    """A model by names, whatever the order of its rows and columns."""

    def of(mip):
        columns = zip(mip.costs.tolist(), mip.lower.tolist(), mip.upper.tolist(), mip.integer.tolist(), strict=True)
        rows = {}
        for row, name in enumerate(mip.row_names):
            entries = range(mip.starts[row], mip.starts[row + 1])
            terms = {mip.names[mip.columns[entry]]: float(mip.factors[entry]) for entry in entries}
            rows[name] = (float(mip.row_lower[row]), terms, float(mip.row_upper[row]))
        return {
            "sense": mip.sense,
            "constant": mip.constant,
            "columns": dict(zip(mip.names, columns, strict=True)),
            "rows": rows,
        }

    return of
