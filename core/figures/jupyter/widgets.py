"""The app's pictures as Jupyter widgets. They contain all their data, so they work offline."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ..paper.drawing import Drawing
from ..screens.interactive import script, style
from .stills import still

_LIBRARY = """
function hideTheStill(el, model) {
  append(el, "style", { textContent: `.${model.get("_still_name")} { display: none !important }` });
}
"""
_PICTURE = """
export default { render({ model, el }) {
  const root = append(el, "div", { className: "vn-notebook" });
  hideTheStill(el, model);
  showPicture(root, model.get("_data"));
  return () => root.viewer.destroy();
} };
"""
_OVERVIEW = """
export default { render({ model, el }) {
  const root = append(el, "div", { className: "vn-notebook" });
  hideTheStill(el, model);
  const report = (budget) => { model.set("budget", budget); model.save_changes(); };
  showOverview(root, { ...model.get("_data"), budget: model.get("budget") }, report);
  model.on("change:budget", () => root.overview.setBudget(model.get("budget")));
  return () => root.overview.viewer.destroy();
} };
"""


class Picture(anywidget.AnyWidget):
    _esm = script() + _LIBRARY + _PICTURE
    _css = style()
    _data = traitlets.Dict().tag(sync=True)

    _still_name = traitlets.Unicode().tag(sync=True)

    def __init__(self, draw: Callable[[], Drawing], **traits: Any) -> None:
        """Create the widget. `draw` returns the static picture that is shown where widgets cannot
        run.
        """
        super().__init__(_still_name=f"vn-still-{uuid.uuid4().hex}", **traits)
        self._draw = draw

    def _ipython_display_(self) -> None:
        """Display the widget and its static picture as two separate outputs.

        If they were one output, an exported notebook would choose the widget and show nothing.
        """
        from IPython.display import display

        data, metadata = self._repr_mimebundle_() or ({}, {})
        display(data, metadata=metadata, raw=True)
        display(still(self._draw(), self._still_name), raw=True)

    def __repr__(self) -> str:
        return f"<valuenet {type(self).__name__.lower()}: display it in Jupyter to see it>"


class Explorer(Picture):
    _esm = script() + _LIBRARY + _OVERVIEW
    budget = traitlets.Int().tag(sync=True)

    @traitlets.validate("budget")
    def _among_the_budgets(self, proposal: Any) -> int:
        if proposal["value"] not in self._data["budgets"]:
            raise traitlets.TraitError(f"The budget must be one of {self._data['budgets']}.")
        return proposal["value"]
