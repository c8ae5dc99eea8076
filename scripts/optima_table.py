"""Print the fewest tests for docs/paper.md. An entry that is not proved in time is a range."""

from benchmarks.measure import header, row

import sgt_exact as sgt

SIZES, SECONDS = (6, 8, 10, 12, 16, 20), 10


def entry(found):
    return found.tests if found.status == "optimal" else f"{found.lower_bound}–{found.tests}"


def cell(**size):
    figures = (
        sgt.bounds.counting_converse(**size, error=0),
        entry(sgt.synthesis.best_adaptive(**size, time_limit=SECONDS)),
        sgt.adaptive.split_plan(**size).tests,
        entry(sgt.synthesis.smallest_design(**size, time_limit=SECONDS)),
    )
    return " / ".join(map(str, figures))


def main():
    header("d", "n", "γ = 1", "γ = 2", "γ = 3")
    for d in (1, 2, 3):
        for n in SIZES:
            row(d, n, *(cell(n=n, d=d, gamma=gamma) for gamma in (1, 2, 3)))


if __name__ == "__main__":
    main()
