"""Pictures of problems, networks and results, for the app, notebooks and files.

Python decides what is drawn. The browser decides the positions, because only the browser knows how
much space there is. The app, the widgets, the lessons and the saved HTML files share that code. A
walkthrough replays a record of the real algorithm, so there is no second implementation for
teaching.

    scenes/        turns a network into nodes, arcs and labels without positions
    walkthroughs/  adds the changes of a scene from step to step
    charts/        makes the plotly charts
    screens/       prepares scenes, charts and tables for a browser, and writes HTML pages
    web/           holds the browser's code, which places the nodes and labels
    paper/         lays out scenes and charts at a fixed size, and writes SVG or TikZ
    jupyter/       displays results and widgets in a notebook
    saving.py      chooses the format of a saved file from its extension

In a browser, every network is a pyvis network (`screens/canvas.py`), and is painted by vis-network,
which pyvis includes. `Network.to_pyvis` uses pyvis's own page and fixed positions. The other views
use our own page, where `web/` updates the positions, labels and colours.
"""
