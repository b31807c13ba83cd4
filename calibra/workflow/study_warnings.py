"""What a user must hear about a study, whichever command reads it."""

from calibra.study.load import Study
from calibra.workflow.table_messages import table_messages


def study_warnings(study: Study) -> list[str]:
    """The gravest first."""
    faults = [str(fault) for table in study.tables for fault in table.faults]
    warnings = [*study.lake.warnings, *_nothing_to_score(study), *faults]
    return list(dict.fromkeys([*warnings, *table_messages(study.tables, "warnings")]))


def _nothing_to_score(study: Study) -> list[str]:
    if study.observations is None:
        return []
    samples, days = study.observations.samples, study.lake.days
    if samples.empty:
        span = f" on a simulated day ({days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d})" * study.lake.dated
        reasons = study.observations.left_out["reason"].value_counts().head(3)
        why = "; ".join(f"{count:,} {str(reason).rstrip('.')}" for reason, count in reasons.items())
        return [f"No usable sample lies{span or ' in the study'}, so nothing is scored. Left out: {why}."]
    return [
        f"No sample lies in the {name} period ({period[0]} to {period[1]}), so it has no scores."
        for name, period in study.keys.periods
        if period and not (samples["period"] == name).any()
    ]
