"""Counts one property's comparisons, and keeps those that failed."""
from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Tally:
    comparisons: int = 0
    worst: float = 0.0
    verdicts: Counter = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)

    def fail(self, message: str) -> None:
        self.failures.append(message)

    def record(self, difference: float, within: float, message: str) -> None:
        self.comparisons += 1
        self.worst = max(self.worst, difference)
        # Written so that a NaN fails.
        if not difference <= within:
            self.fail(message)

    def near(self, what: str, got: float, want: float, within: float) -> None:
        self.record(abs(got - want), within, f"{what}: got {got:.6f}, want {want:.6f}")

    def verdict(self, what: str, characteristics: list[dict], want: str, wrong_by: float = 0.0) -> None:
        """Several characteristics are in if all are, and out if any is."""
        statuses = {c["status"] for c in characteristics}
        got = "out" if "out" in statuses else "undecided" if "undecided" in statuses else "in"
        self.comparisons += 1
        self.verdicts[want] += 1
        if got != want:
            self.worst = max(self.worst, wrong_by)
            shown = ", ".join(f"{c['measured']:.6f} against {c['upper']:.6f}" for c in characteristics)
            self.fail(f"{'FALSE PASS: ' if got == 'in' else ''}{what}: {shown} is {got}, want {want}")
