"""The strengthened flow bound at the paper's budgets, beside the paper's DD+MaxMin."""

import numpy as np

from benchmarks.common import VALUENET, folder_options, header, line, measured, references
from valuenet.core.rewriting.profile import paper_budget


def share_closed(bound: float | None, high_point: float, best: float) -> float:
    """Of the gap between the high point and the best known solution."""
    if bound is None:
        return 0.0
    return max(0.0, bound - high_point) / (best - high_point)


def main() -> None:
    options = folder_options(__doc__, 60)
    header("instance", "budget", "high point", "paper", "ours", "best known", "closed", "s", "MB")
    as_good = better = 0
    shares, paper_shares = [], []
    for path, row in references(options):
        budget, paper = paper_budget(int(row["leaders"])), float(row["paper_maxmin_bound"])
        flags = ["--budget", budget, "--strengthen", "paths", "--time-limit", options.time_limit]
        result, seconds, peak = measured([*VALUENET, "bound", path, *flags, "--json"])
        bound, best = result["bound"], row["best_known"]
        floor, closed = float(row["hpr"]), None
        if float(best) > floor:
            shares.append(share_closed(bound, floor, float(best)))
            paper_shares.append(share_closed(paper, floor, float(best)))
            closed = f"{shares[-1]:.2f}"
        line(
            row["name"], budget, floor, paper, bound, best, closed, f"{seconds:.0f}", f"{peak:.0f}"
        )
        as_good += bound is not None and bound >= paper
        better += bound is not None and bound > paper
    print(f"\nAt least as good as the paper's: {as_good}. Better: {better}.")
    if shares:
        print(f"Mean share closed, of the {len(shares)} with a gap: {np.mean(shares):.3f}.")
        print(f"By the paper's bound: {np.mean(paper_shares):.3f}.")


if __name__ == "__main__":
    main()
