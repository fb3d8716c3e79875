import streamlit as st

from core import bound
from core.figures.networks import network_scene
from core.network.merging import RULES
from ui import controls, jobs, picture, state, views

problem, order = state.problem(), controls.order()
controls.sidebar("order", "strengthen")
controls.heading("Merge by hand", "box", "bound", "budget")
history = st.session_state.setdefault("merges", {}).setdefault((problem.fingerprint, order), [{}])
with st.container():
    view = views.budgeted(
        problem, 1, controls.settings(merge="paper", order=order), groups=history[-1]
    )

if view is not None and view.construction is not None:
    left, right = st.columns([3, 1])
    width = max(1, *view.network.widths)
    with left:
        span = picture.window(view.network, "merge", right)
        chosen = picture.draw(network_scene(view, span), "merge", 130, merging=True)
    if chosen:
        depth = int(chosen[0].split(":")[0])
        group = view.construction.members(depth, [int(node.split(":")[1]) for node in chosen])
        others = [old for old in history[-1].get(depth, []) if old[0] not in group]
        above = {layer: groups for layer, groups in history[-1].items() if layer < depth}
        history.append(above | {depth: [*others, group]})
        st.rerun()
    with right:
        st.markdown(f"Widest layer: **{width}**\n\nYour bound: **{views.bound_text(view.bound)}**")
        options = {"budget": width, "order": order, "strengthen": st.session_state.strengthen}
        rivals = {
            f"{name} rule, same width": jobs.start(bound, problem, merge=name, **options)
            for name in RULES
        }
        rivals["Optimum"] = jobs.start(bound, problem)
        if jobs.follow(list(rivals.values()), "Comparing"):
            for name, job in rivals.items():
                st.markdown(f"{name[0].upper() + name[1:]}: {views.bound_text(job.result)}")
        st.button("Undo merge", on_click=history.pop, disabled=len(history) == 1)
        st.caption("Work from the top: a merge rebuilds the layers below it.")
        if state.sample_name() == "merging":
            st.caption(
                "For Figure 3, merge (0, 0), (−2, −2) and (−1, −3). Then merge the two terminals "
                "under each node above them."
            )
