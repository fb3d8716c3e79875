"""Compare our strengthened bound with the paper's published bound DD+MaxMin, at the same budgets.

DD+MaxMin comes from a budget-limited network whose terminal values are strengthened by max-min. Our
bound uses the default rule with `--strengthen paths`. The division of the time between splitting
and strengthening was chosen on the paper's instances.

If a run uses all its time, its bound varies between runs, on p2756 by up to a fifth. The
constraints of l152lav and mod010 are nearly all equations. There the tightest corner of a box gives
no information until most of x is fixed, so almost none of the gap is closed.
"""

import numpy as np

from benchmarks.common import VALUENET, folder_options, header, line, measured, references
from valuenet.core.rewriting.profile import paper_budget


def share_closed(bound: float | None, hpr_bound: float, best: float) -> float:
    """Return the share of the gap from the high-point bound to the best known value that is
    closed.
    """
    if bound is None:
        return 0.0
    return max(0.0, bound - hpr_bound) / (best - hpr_bound)


def main() -> None:
    options = folder_options(__doc__, 60)
    header(
        "instance", "budget", "high-point bound", "paper", "ours", "best known", "closed", "s", "MB"
    )
    as_good = better = 0
    shares, paper_shares = [], []
    for path, row in references(options):
        budget, paper = paper_budget(int(row["leaders"])), float(row["paper_maxmin_bound"])
        flags = ["--budget", budget, "--strengthen", "paths", "--time-limit", options.time_limit]
        result, seconds, peak = measured([*VALUENET, "bound", path, *flags, "--json"])
        bound, best = result["bound"], row["best_known"]
        hpr_bound, closed = float(row["hpr"]), None
        if float(best) > hpr_bound:
            shares.append(share_closed(bound, hpr_bound, float(best)))
            paper_shares.append(share_closed(paper, hpr_bound, float(best)))
            closed = f"{shares[-1]:.2f}"
        line(
            row["name"],
            budget,
            hpr_bound,
            paper,
            bound,
            best,
            closed,
            f"{seconds:.0f}",
            f"{peak:.0f}",
        )
        as_good += bound is not None and bound >= paper
        better += bound is not None and bound > paper
    print(f"\nOur bound is at least the paper's on {as_good} instances, and better on {better}.")
    if shares:
        print(
            f"Mean share closed on the {len(shares)} instances with a gap: {np.mean(shares):.3f}."
        )
        print(f"Mean share closed by the paper's bound: {np.mean(paper_shares):.3f}.")


if __name__ == "__main__":
    main()
