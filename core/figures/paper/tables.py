"""Write a table of text as a LaTeX document."""

from __future__ import annotations

from .tex_letters import tex_text


def latex_table(cells: list[list[str]], footnote: str) -> str:
    """Return a pdflatex document with this table. The first row of `cells` holds the headings, and
    the last row holds the means.
    """
    # The braces keep LaTeX from reading a leading [ or * as an option of the line break before it.
    heading, *body, means = (
        " & ".join(f"{{{tex_text(cell)}}}" for cell in row) + r" \\" for row in cells
    )
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{amssymb,longtable}",
        r"\begin{document}\footnotesize",
        rf"\begin{{longtable}}{{l{'r' * (len(cells[0]) - 1)}}}",
        *(r"\hline", heading, r"\hline\endhead", *body, r"\hline", means, r"\hline"),
        r"\end{longtable}",
        tex_text(footnote),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"
