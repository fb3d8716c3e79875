"""docs/example.ipynb runs."""

import nbclient
import nbformat
import pytest
from helpers import ROOT


@pytest.mark.slow
def test_the_example_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    kinds = {
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", ())
        for kind in out.get("data", ())
    }
    widget = "application/vnd.jupyter.widget-view+json"
    assert kinds >= {"text/markdown", "text/html", "application/vnd.plotly.v1+json", widget}
