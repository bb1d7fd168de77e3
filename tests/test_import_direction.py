import runpy

from support import ROOT

violations = runpy.run_path(str(ROOT / "scripts/check_imports.py"))["violations"]


def test_the_check_finds_every_way_of_importing_upwards(tmp_path):
    (tmp_path / "models/tsp").mkdir(parents=True)
    lines = ["from ...ga.tsp import x", "import truegap.compare", "from truegap import ga", "from ..arrays import y"]
    (tmp_path / "models/tsp/a.py").write_text("\n".join(lines))
    assert [found.split(":")[0][-1] for found in violations(tmp_path)] == ["1", "2", "3"]
