import re
from functools import partial

import streamlit as st

from core import InputError, bound, read
from core.figures.scenes.networks import network_scene
from core.figures.scenes.outline import DrawingLimits, outline_of
from core.network.construction import Construction
from core.network.merge_rules import RULES
from core.results import bound_text
from core.views.networks import MOST_BY_HAND, budget_view, merged_bound
from ui import advice, controls, jobs, picture, practice, state, student_work, views

EVERY_NODE = DrawingLimits(nodes=MOST_BY_HAND, layers=MOST_BY_HAND)
A_MERGE = re.compile(r"[1-9][0-9]{0,3}(-[0-9]{1,5}){2,}")
"""The form of one merge in a link: its layer and then its nodes, as in 2-0-1. A link separates the
merges with "_".
"""


def save(merges: list[str]) -> None:
    student_work.write("merges", stamp, "_".join(merges))


def add_merge(merges: list[str], built: Construction, chosen: list[str]) -> None:
    depth = int(chosen[0].split(":")[0])
    group = built.members(depth, [int(node.split(":")[1]) for node in chosen])
    save([*merges, "-".join(map(str, [depth, *group]))])


def groups_after(merges: list[str]) -> dict[int, list[list[int]]]:
    """Return the groups of nodes that these merges form in each layer.

    A merge cancels the earlier merges in all layers below it.
    """
    groups: dict[int, list[list[int]]] = {}
    for merge in merges:
        depth, *group = map(int, merge.split("-"))
        others = [old for old in groups.get(depth, []) if old[0] not in group]
        groups = {layer: each for layer, each in groups.items() if layer < depth}
        groups[depth] = [*others, group]
    return groups


def compare(width: int) -> None:
    rivals = {
        f"Bound of the merge rule “{name}” at this width": jobs.start(
            merged_bound, problem, width, controls.settings(merge=name, order=order)
        )
        for name in RULES
    }
    best = "Bound of an exact network" if problem.has_pessimist else "The optimum"
    rivals[best] = jobs.start(bound, problem)
    if jobs.follow(list(rivals.values()), "Comparing"):
        for name, job in rivals.items():
            st.markdown(f"{name}: {bound_text(job.result)}")


def merge_by_hand() -> None:
    with st.container():
        text = student_work.read("merges", stamp)
        merges = text.split("_") if text else []
        if not all(map(A_MERGE.fullmatch, merges)):
            student_work.report_damage("merges", stamp)
            return
        settings = controls.settings(merge="paper", order=order)
        job = jobs.start(budget_view, problem, 1, settings, groups=groups_after(merges))
        view = views.growing(job)
        if merges and isinstance(job.error, InputError):
            st.button("Start again", on_click=save, args=([],))
        remedies: dict[str, advice.Remedy] = {
            "Let a rule merge it": "overview",
            "Open a small sample": lambda: state.load(read("merging")),
        }
        views.explain_size(job, remedies, "Merging by hand needs the exact network.")
    if view is None or view.construction is None:
        return

    left, right = st.columns([3, 1])
    with left:
        scene = network_scene(view, outline_of(view.network, room=EVERY_NODE))
        picture.draw(scene, "merge", 130, partial(add_merge, merges, view.construction))
    with right:
        width = max(1, *view.network.widths)
        st.markdown(
            f"Nodes in the widest layer: **{width:,}**\n\nYour bound: **{bound_text(view.bound)}**"
        )
        if not st.toggle("Hide the rules' results", key="hide_rules"):
            compare(width)
        st.button("Undo merge", on_click=save, args=(merges[:-1],), disabled=not merges)
        st.caption("Work from the top down, because a merge undoes your merges in lower layers.")
        if state.sample_name() == "merging":
            st.caption(
                "To get the paper's Figure 3, merge the nodes (0, 0), (−2, −2) and (−1, −3). Then, "
                "for each node of that layer, merge the two terminals below it."
            )


problem, order = state.problem(), controls.order()
stamp = student_work.stamp_of(problem, order)
with st.container(horizontal=True, vertical_alignment="center"):
    controls.heading("Practice")
    shown = controls.choice("practice", "View")
if shown == "Questions":
    controls.sidebar()
    practice.show(problem)
else:
    controls.sidebar("order", "strengthen")
    merge_by_hand()
