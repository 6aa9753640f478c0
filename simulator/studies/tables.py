"""A study's figures as tables of text, for the terminal, the board and the report."""

from collections.abc import Iterable, Iterator

from simulator.studies.estimates import Estimate, Sample, difference, gain
from simulator.studies.findings import tardiness
from simulator.studies.metrics import USE_PREFIX, WORST, Metric, metric_named
from simulator.studies.study import CaseOutcome, Study

MOST_RESOURCES = 10  # rows; the CSV and the JSON have them all
PLANT, IN_THE_WORST = "the plant", "... in the worst replication"


def format_estimate(value: Estimate, share: bool = False, signed: bool = False) -> str:
    if value.mean is None:
        return "-"
    scale, mark = (100, "%") if share else (1, "")
    mean, half = scale * value.mean, scale * ((value.high or 0) - value.mean)
    digits = 0 if max(abs(mean), half if value.high else 0) >= 100 or share else 1 if abs(mean) >= 10 else 2
    text = f"{mean:{'+' * signed},.{digits}f}{mark}"
    if value.high is None:
        return text
    return text + (f" ± {half:,.{digits}f}" if value.is_clear or not half else " (unclear)" if signed else " (rough)")


def study_metrics(study: Study, most_resources: int = MOST_RESOURCES) -> dict[str, Metric]:
    """All of them, but of the crews and tools only the busiest."""
    outcomes = [outcome for case in study.cases for outcome in case.policies.values()]
    uses = {
        name: max(outcome.metrics.get(name, Estimate()).mean or 0 for outcome in outcomes)
        for name in study.metric_names
        if name.startswith(USE_PREFIX)
    }
    left_out = set(sorted(uses, key=lambda name: -uses[name])[most_resources:])
    return {name: metric_named(name) for name in study.metric_names if name not in left_out}


def metric_heading(study: Study, metric: str) -> str:
    label, unit = metric_named(metric)
    return label if unit == "share" else f"{label}, {f'{study.time_unit}s' if unit == 'time' else unit}"


def method_note(study: Study) -> str:
    runs = f"{study.replications} x {study.hours:g} h, each after a warm-up of {study.warm_up:g} h"
    if past := study.backtest:
        times = "once" if study.replications == 1 else f"{study.replications} times"
        runs = f"{past.orders:,} past orders from {past.start}, {past.timed:,} with true durations, played {times}"
    spread = (
        " Figures are means ± half their 95% confidence interval. Where that takes in 0, a mean is marked as rough, "
        "and a difference as unclear."
    )
    is_cut = len(study_metrics(study)) < len(study.metric_names)
    cut = f" Only the {MOST_RESOURCES} busiest crews and tools are listed; a CSV has them all." * is_cut
    return (
        f"{runs}, with seed {study.seed}.{spread * (study.replications > 1)} Gain is the fall in weighted tardiness; "
        f"a negative one is a loss.{cut}"
    )


def comparison_rows(study: Study, case: CaseOutcome, differences: bool = False) -> list[list[str]]:
    """A header, and then a row for each metric, with a column for each policy, and for the plant if it is known."""
    plant = None if differences else study.plant_in(case)

    def row(heading: str, cells: Iterable[str], of_plant: str = "") -> list[str]:
        return [heading, *[of_plant] * bool(plant), *cells]

    table, outcomes = [row("", case.policies, PLANT)], case.policies.values()
    table += [] if differences else [row(heading, cells) for heading, cells in _gain_rows(study, case)]
    for metric, (_, unit) in study_metrics(study).items():
        is_share = unit == "share"
        values = [(each.differences if differences else each.metrics).get(metric, Estimate()) for each in outcomes]
        cells = [format_estimate(value, is_share, differences) for value in values]
        of_plant = format_estimate(Estimate(mean=(plant or {}).get(metric)), is_share)
        table.append(row(metric_heading(study, metric), cells, of_plant))
        if metric in WORST and study.replications > 1 and not differences:
            table.append(
                row(IN_THE_WORST, (format_estimate(Estimate(mean=o.worst[metric]), is_share) for o in outcomes))
            )
    return table


def _gain_rows(study: Study, case: CaseOutcome) -> Iterator[tuple[str, list[str]]]:
    """All policies and cases have the same seeds, so their replications pair up."""
    baselines: dict[str, dict[str, Sample]] = {}
    if plant := study.plant_in(case):
        baselines[PLANT] = dict.fromkeys(case.policies, [plant["weighted_tardiness"]] * study.replications)
    if others := [name for name in case.policies if name != study.baseline]:
        baselines[study.baseline] = dict.fromkeys(others, tardiness(case, study.baseline))
    if case.set != study.cases[0].set:
        baselines["the first case"] = {name: tardiness(study.cases[0], name) for name in case.policies}
    for title, of in baselines.items():
        pairs = [(tardiness(case, name), of[name]) if name in of else None for name in case.policies]
        yield f"Gain over {title}", [_format_gain(*pair) if pair else "" for pair in pairs]
        if study.replications > 1:
            yield IN_THE_WORST, [_format_worst_gain(*pair) if pair else "" for pair in pairs]


def _format_gain(sample: Sample, baseline: Sample) -> str:
    """The paired difference decides what is clear, as it does in the findings."""
    share, change = gain(sample, baseline), difference(sample, baseline)
    if share.is_clear and change.is_clear:
        return format_estimate(share, share=True, signed=True)
    is_unclear = share.mean is not None and change.low != change.high and not change.is_clear
    return format_estimate(Estimate(mean=share.mean), share=True, signed=True) + " (unclear)" * is_unclear


def _format_worst_gain(sample: Sample, baseline: Sample) -> str:
    pairs = [(a, b) for a, b in zip(sample, baseline, strict=True) if a is not None and b is not None]
    if any(a and not b for a, b in pairs):
        return "a loss"  # of no share that could be given: the other had no tardiness at all
    return format_estimate(Estimate(mean=min((1 - a / b if b else 0 for a, b in pairs), default=None)), True, True)
