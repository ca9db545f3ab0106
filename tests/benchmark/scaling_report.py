"""What scaling.py prints and stores."""

import json
import math
from collections import Counter
from pathlib import Path
from typing import Literal, NamedTuple

TRIES = 3
LONG_SECONDS = 1
FLOOR_MS = 5
MOST_RATIO = 15
WORST = 20
METHOD = (
    f"A time is the best of up to {TRIES} tries, with none after one that took over {LONG_SECONDS} s with its "
    f"preparation and was within the limit. A ratio is the large time over the usual time, where that is taken as at "
    f"least {FLOOR_MS} ms."
)


class Result(NamedTuple):
    outcome: Literal["answered", "refused", "failed", "aborted"]
    ms: float | None = None
    message: str = ""
    # The server's, from its start to the end of this case.
    peak_mb: float | None = None

    @property
    def allowed_ms(self) -> float:
        """What the case may take at ten times the size."""
        return math.inf if self.ms is None else MOST_RATIO * max(self.ms, FLOOR_MS)

    def __str__(self) -> str:
        return f"{self.outcome}: {self.message}" if self.ms is None else f"{self.ms:,.1f} ms"


class Row(NamedTuple):
    name: str
    usual: Result
    large: Result

    @property
    def ratio(self) -> float | None:
        if self.usual.ms is None or self.large.ms is None:
            return None
        return self.large.ms / max(self.usual.ms, FLOOR_MS)

    @property
    def verdict(self) -> str:
        if self.ratio is not None:
            return "too slow" if self.ratio > MOST_RATIO else "passed"
        return next(it for it in ("aborted", "failed", "refused") if it in (self.usual.outcome, self.large.outcome))


def store(rows: list[Row], path: Path) -> None:
    def entry(row: Row) -> dict[str, object]:
        results = {"usual": row.usual._asdict(), "large": row.large._asdict()}
        return {"case": row.name, "verdict": row.verdict, "ratio": row.ratio, **results}

    path.write_text(json.dumps([entry(row) for row in rows], indent=2) + "\n")


def _line(row: Row, sizes: tuple[int, int]) -> str:
    results = (row.usual, row.large)

    def messages(*outcomes: str) -> str:
        texts = (
            f"At {size:,}: {it.message}" for size, it in zip(sizes, results, strict=True) if it.outcome in outcomes
        )
        return " ".join(" ".join(texts).split())

    times = [it.outcome if it.ms is None else str(it) for it in results]
    ratio = "" if row.ratio is None else f"**{row.ratio:.1f}**" if row.ratio > MOST_RATIO else f"{row.ratio:.1f}"
    cells = (row.name, *times, ratio, messages("refused"), messages("failed", "aborted"))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def show(rows: list[Row], sizes: tuple[int, int], title: str) -> bool:
    """Gives whether the requirement is met."""
    counts = Counter(row.verdict for row in rows)
    timed = sorted((row for row in rows if row.ratio is not None), key=lambda row: -(row.ratio or 0))
    print(f"{title}. {METHOD}\n")
    print(f"| Case | {sizes[0]:,} members | {sizes[1]:,} members | Ratio | Refused | Failed |")
    print("| --- | ---: | ---: | ---: | --- | --- |")
    for row in timed[: max(WORST, counts["too slow"])] + [row for row in rows if row.ratio is None]:
        print(_line(row, sizes))
    usual, large = (max(it.peak_mb or 0 for it in side) for side in ([r.usual for r in rows], [r.large for r in rows]))
    print(f"\nPeak resident memory, with the pages of a mapped database: {usual:,.0f} MiB and {large:,.0f} MiB.\n")
    print(
        f"{len(rows)} cases: {counts['passed']} passed, {counts['too slow']} took over {MOST_RATIO} times as long, "
        f"{counts['refused']} were refused, {counts['failed']} failed, and {counts['aborted']} aborted the server."
    )
    return not (counts["too slow"] or counts["failed"] or counts["aborted"])
