"""A study says what is clear and what is not, and shows its worst replication."""

from simulator.studies.estimates import Estimate, estimate
from simulator.studies.findings import findings
from simulator.studies.study import CaseOutcome, Outcome, Study
from simulator.studies.tables import comparison_rows


def outcome(values):
    runs, metrics = [{"weighted_tardiness": value} for value in values], {"weighted_tardiness": estimate(values)}
    return Outcome(settings={}, metrics=metrics, differences={}, gain=Estimate(), replications=runs)


def test_a_gain_that_may_be_luck_gets_words_and_no_interval():
    policies = {"rule": outcome([100, 110, 90]), "steady": outcome([50, 56, 44]), "wild": outcome([0, 0, 180])}
    case, sizes = CaseOutcome(set={}, policies=policies), {"hours": 8, "warm_up": 0, "replications": 3, "seed": 1}
    study = Study(shop="s", time_unit="hour", baseline="rule", policies=policies, cases=[case], timings={}, **sizes)
    assert comparison_rows(study, case)[1:5] == [
        ["Gain over rule", "", "+50% ± 2", "+40% (unclear)"],
        ["... in the worst replication", "", "+49%", "-100%"],
        ["Weighted tardiness, hours", "100 ± 25", "50.0 ± 14.9", "60 (rough)"],
        ["... in the worst replication", "110", "56.0", "180"],
    ]
    steady, wild, best = findings(study, case)
    assert best.startswith("Of the best two, steady has 17% less weighted tardiness than wild, but that may be luck")
    assert steady.startswith("steady is clearly better than rule, with 50% less")
    assert wild.endswith("may be luck. It is better in 2 and worse in 1 of 3 replications.")
    assert study.model_dump()["policies"]["wild"]["worst"]["weighted_tardiness"] == 180
