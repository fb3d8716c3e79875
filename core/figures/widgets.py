"""The app's pictures as Jupyter widgets. They hold all their data, and need no network."""

from __future__ import annotations

from typing import Any

import anywidget
import traitlets

from .interactive import script, style

_PICTURE = """
export default { render({ model, el }) {
  const root = append(el, "div", { className: "vn-notebook" });
  showPicture(root, model.get("_data"));
  return () => root.viewer.destroy();
} };
"""
_OVERVIEW = """
export default { render({ model, el }) {
  const root = append(el, "div", { className: "vn-notebook" });
  const report = (budget) => { model.set("budget", budget); model.save_changes(); };
  showOverview(root, { ...model.get("_data"), budget: model.get("budget") }, report);
  model.on("change:budget", () => root.overview.setBudget(model.get("budget")));
  return () => root.overview.viewer.destroy();
} };
"""


class Picture(anywidget.AnyWidget):
    _esm = script() + _PICTURE
    _css = style()
    _data = traitlets.Dict().tag(sync=True)

    def __repr__(self) -> str:
        return f"<valuenet {type(self).__name__.lower()}: it shows in Jupyter>"


class Explorer(Picture):
    _esm = script() + _OVERVIEW
    budget = traitlets.Int().tag(sync=True)

    @traitlets.validate("budget")
    def _among_the_budgets(self, proposal: Any) -> int:
        if proposal["value"] not in self._data["budgets"]:
            raise traitlets.TraitError(f"The budget must be one of {self._data['budgets']}.")
        return proposal["value"]
