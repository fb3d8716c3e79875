"""`valuenet solve` with default settings on a folder, beside its reference values."""

from benchmarks.common import VALUENET, folder_options, header, line, measured, references


def main() -> None:
    options = folder_options(__doc__, 60)
    header("instance", "status", "bound", "objective", "reference", "s", "MibS s", "peak MB")
    proved, ours, theirs, wrong = 0, 0.0, 0.0, []
    for path, row in references(options):
        command = [*VALUENET, "solve", path, "--time-limit", options.time_limit, "--json"]
        result, seconds, peak = measured(command)
        known, mibs = float(row.get("best_known") or row["optimum"]), row.get("mibs_seconds")
        values = (result[key] for key in ("status", "bound", "objective"))
        line(row["name"], *values, known, f"{seconds:.1f}", mibs, f"{peak:.0f}")
        proved += result["status"] == "optimal"
        if mibs:
            ours, theirs = ours + seconds, theirs + float(mibs)
        too_high = result["bound"] is not None and result["bound"] > known + 1e-3
        too_low = result["objective"] is not None and result["objective"] < known - 1e-3
        if too_high or too_low and row.get("proved_optimal") != "no":
            wrong.append(row["name"])
    print(f"\nProved: {proved}. Where MibS finishes: {ours:.1f} s against its {theirs:.1f} s.")
    print(f"At odds with the reference: {', '.join(wrong) or 'none'}.")


if __name__ == "__main__":
    main()
