import streamlit as st

from core.figures.charts import strengthening_chart
from ui import controls, picture, state, views

problem = state.problem()
left, middle, right = st.columns([9, 5, 5], gap="medium", vertical_alignment="center")
with left:
    controls.heading("Networks", "state", "phi", "terminal", "symmetry", "box", "bound")
    kind = controls.choice("kind", "Network")

with st.container():
    if kind == "Budget-limited":
        controls.sidebar("merge", "order", "strengthen")
        view = views.budgeted(problem, controls.budget(middle), controls.settings())
    else:
        controls.sidebar("order")
        view = views.exact(
            problem, "state" if kind == "State-based" else "reduced", controls.order()
        )
        if view is None:
            st.button("Set a budget", on_click=lambda: st.session_state.update(kind=state.KINDS[2]))

if view is not None:
    st.markdown(views.about(view))
    scene = picture.windowed(view, "network", 255, right, symmetry=kind == "State-based")
    picture.downloads(view.network, scene)
    if view.network.unstrengthened is not None:
        picture.plot(strengthening_chart(view.network))
