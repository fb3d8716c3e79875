"""The strengthened flow bound at the paper's budgets, beside the paper's DD+MaxMin."""

from benchmarks.common import VALUENET, folder_options, header, line, measured, references
from valuenet.core.network.merging import paper_budget


def main() -> None:
    options = folder_options(__doc__, 300)
    header("instance", "budget", "high point", "paper", "ours", "best known", "s", "peak MB")
    as_good = better = 0
    for path, row in references(options):
        budget, paper = paper_budget(int(row["leaders"])), float(row["paper_maxmin_bound"])
        flags = ["--budget", budget, "--strengthen", "paths", "--time-limit", options.time_limit]
        result, seconds, peak = measured([*VALUENET, "bound", path, *flags, "--json"])
        bound, best = result["bound"], row["best_known"]
        line(row["name"], budget, row["hpr"], paper, bound, best, f"{seconds:.0f}", f"{peak:.0f}")
        as_good += bound is not None and bound >= paper
        better += bound is not None and bound > paper
    print(f"\nAt least as good as the paper's: {as_good}. Better: {better}.")


if __name__ == "__main__":
    main()
