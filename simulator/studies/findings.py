"""What a study shows and what it leaves open, in words."""

from collections.abc import Iterator

from simulator.studies.estimates import Sample, difference, estimate, gain
from simulator.studies.study import CaseOutcome, Study


def tardiness(case: CaseOutcome, policy: str) -> Sample:
    return [result["weighted_tardiness"] for result in case.policies[policy].replications]


def findings(study: Study, case: CaseOutcome) -> list[str]:
    """A sentence or two for each comparison of weighted tardiness."""
    lines = list(_against_the_plant(study, case))
    for name in case.policies:
        if name != study.baseline:
            lines.append(_compared(name, tardiness(case, name), study.baseline, tardiness(case, study.baseline)))
    best = sorted(case.policies, key=lambda name: estimate(tardiness(case, name)).mean or 0)[:2]
    if study.baseline not in best:  # both beat the baseline, which leaves open which of them is better
        first, second = best
        lines.append(_compared(f"Of the best two, {first}", tardiness(case, first), second, tardiness(case, second)))
    for name in case.policies if case.set != study.cases[0].set else ():
        unchanged = tardiness(study.cases[0], name)
        lines.append(_compared(f"Here {name}", tardiness(case, name), "in the first case", unchanged))
    if lines and study.replications == 1:
        lines.append(
            "This is one run of one history. It cannot say whether a small difference would hold at another time."
            if study.backtest
            else "One replication cannot tell a difference from luck; run five or more."
        )
    return lines


def _against_the_plant(study: Study, case: CaseOutcome) -> Iterator[str]:
    if plant := study.plant_in(case):
        for name in case.policies:
            baseline = [plant["weighted_tardiness"]] * study.replications
            yield _compared(name, tardiness(case, name), "the plant itself", baseline)


def _compared(name: str, sample: Sample, other: str, baseline: Sample) -> str:
    change, share = difference(sample, baseline), gain(sample, baseline).mean
    if change.mean is None or list(sample) == list(baseline):
        return f"{name} has the same weighted tardiness as {other}."
    size = "" if share is None else "under 1% " if abs(share) < 0.005 else f"{abs(share):.0%} "
    amount = f"{size}{'less' if change.mean < 0 else 'more'}"
    if len(sample) == 1:
        return f"{name} has {amount} weighted tardiness than {other}."
    signs = [(a or 0) - (b or 0) for a, b in zip(sample, baseline, strict=True)]
    tally = f"better in {sum(sign < 0 for sign in signs)} and worse in {sum(sign > 0 for sign in signs)}"
    tally += f" of {len(signs)} replications"
    if change.is_clear:
        verdict = "better" if change.mean < 0 else "worse"
        return f"{name} is clearly {verdict} than {other}, with {amount} weighted tardiness. It is {tally}."
    return f"{name} has {amount} weighted tardiness than {other}, but that may be luck. It is {tally}."
