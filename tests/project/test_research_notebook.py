"""docs/research.ipynb runs, uses public names only, and reaches the numbers that it promises."""

import re

import nbclient
import nbformat
import pytest
from helpers import ROOT

import valuenet.core as vn

SMALLER_STUDY = 'vn.paper_study(grid={"n_l": 8, "alpha": 3, "beta": 0.3, "seed": 0})'
CHECKS = """
assert round(with_flow_model) == 19 and len(relaxed.cuts) > 1
assert abs(with_cuts - flow_lp) < 1e-4 and flow_lp > vn.bound(problem, "hpr", lp=True).bound
assert set(bounds["method"]) == {"dd", "guided", "by_total"} and bounds["gap"].max() > 0
"""


@pytest.mark.slow
def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "research.ipynb", 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    source = "\n".join(cell.source for cell in code)
    assert set(re.findall(r"\bvn\.(\w+)", source)) <= set(vn.__all__)
    assert re.findall(r".*valuenet\..*", source) == ["import valuenet.core as vn"]
    (study,) = [cell for cell in code if "vn.paper_study()" in cell.source]
    study.source = study.source.replace("vn.paper_study()", SMALLER_STUDY)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    nbclient.NotebookClient(notebook, timeout=300).execute()
    assert "image/svg+xml" in study.outputs[-1].data
