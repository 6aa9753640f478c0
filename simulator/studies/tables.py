"""A study's figures as tables of text, for the terminal, the board and the report."""

from simulator.studies.estimates import Estimate, gain
from simulator.studies.metrics import Metric, metric_named
from simulator.studies.study import CaseOutcome, Study


def format_estimate(value: Estimate, share: bool = False, signed: bool = False) -> str:
    if value.mean is None:
        return "-"
    scale, mark = (100, "%") if share else (1, "")
    mean, half = scale * value.mean, scale * ((value.high or 0) - value.mean)
    digits = 0 if max(abs(mean), half if value.high else 0) >= 100 or share else 1 if abs(mean) >= 10 else 2
    return f"{mean:{'+' * signed},.{digits}f}{mark}" + ("" if value.high is None else f" ± {half:,.{digits}f}")


def study_metrics(study: Study) -> dict[str, Metric]:
    return {name: metric_named(name) for name in study.metric_names}


def metric_heading(study: Study, metric: str) -> str:
    label, unit = metric_named(metric)
    return label if unit == "share" else f"{label}, {f'{study.time_unit}s' if unit == 'time' else unit}"


def method_note(study: Study) -> str:
    return (
        f"{study.replications} x {study.hours:g} h, each after a warm-up of {study.warm_up:g} h, with "
        f"seed {study.seed}. Figures are means ± half their 95% confidence interval. Gain is the fall in weighted "
        f"tardiness against {study.baseline}; a negative one is a loss."
    )


def _gain_over_first_case(study: Study, case: CaseOutcome, policy: str) -> Estimate:
    """What a change buys in weighted tardiness. All cases have the same seeds, so their replications pair up."""
    sample, baseline = (
        [result["weighted_tardiness"] for result in entry.policies[policy].replications]
        for entry in (case, study.cases[0])
    )
    return gain(sample, baseline)


def comparison_rows(study: Study, case: CaseOutcome, differences: bool = False) -> list[list[str]]:
    """A header, and then a row for each metric, with a column for each policy."""
    table = [["", *case.policies]]
    if not differences and len(case.policies) > 1:
        gains = [
            format_estimate(outcome.gain, share=True, signed=True) * (name != study.baseline)
            for name, outcome in case.policies.items()
        ]
        table.append([f"Gain over {study.baseline}", *gains])
    if not differences and case.set != study.cases[0].set:
        gains = [format_estimate(_gain_over_first_case(study, case, name), True, True) for name in case.policies]
        table.append(["Gain over the first case", *gains])
    for metric, (_, unit) in study_metrics(study).items():
        values = [
            (outcome.differences if differences else outcome.metrics).get(metric, Estimate())
            for outcome in case.policies.values()
        ]
        table.append(
            [metric_heading(study, metric), *(format_estimate(value, unit == "share", differences) for value in values)]
        )
    return table
