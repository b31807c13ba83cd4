"""The first screen: whether to trust the model, and what to do next."""

from dataclasses import dataclass

from calibra.presentation.finding import Finding, Tone
from calibra.presentation.wording import SCORED_VALUES, counted, listed
from calibra.report.findings.forcing import forcing_findings
from calibra.report.findings.goals import goal_findings
from calibra.report.findings.parameters import parameter_findings
from calibra.report.findings.skill import Judgement, judge
from calibra.report.stored import Stored
from calibra.sensitivity.methods import METHODS as SENSITIVITY_METHODS

_COMMANDS = {
    "scenarios": "predict",
    "simulation": "simulate",
    "sensitivity": "sensitivity",
    "calibration": "calibrate",
}
_MOST_WARNINGS = 3
_NOT_RUN = {
    "simulation": "a simulation",
    "sensitivity": "a sensitivity analysis",
    "calibration": "a calibration",
}


@dataclass(frozen=True)
class Verdict:
    notices: list[Finding]
    """What colours everything else."""
    headline: Finding
    judgements: list[Judgement]
    findings: list[Finding]

    @property
    def next_steps(self) -> list[str]:
        by_series = [finding for j in self.judgements for finding in (j.season, j.band) if finding]
        everything = [*self.notices, self.headline, *by_series, *self.findings]
        urgent_first = sorted(everything, key=lambda finding: finding.tone != "bad")
        return list(dict.fromkeys(finding.advice for finding in urgent_first if finding.advice))


def verdict_of(stored: Stored) -> Verdict:
    judgements = judge(stored)
    findings = [
        *forcing_findings(stored),
        *_sampler(stored),
        *influence_findings(stored),
        *parameter_findings(stored),
        *goal_findings(stored),
        *_cautions(stored),
        *_not_run(stored),
    ]
    return Verdict(notices_of(stored), _headline(stored, judgements), judgements, findings)


def notices_of(stored: Stored) -> list[Finding]:
    notices = []
    if stored.study["synthetic"]:
        notices.append(Finding("doubtful", "The data are synthetic.", "Nothing here describes a real lake."))
    for stage, facts in stored.stages.items():
        if facts["stale"]:
            detail = "The study or its inputs changed after that stage was computed."
            advice = f"Run “calibra {_COMMANDS.get(stage, 'run')}” again."
            notices.append(
                Finding(
                    "bad",
                    f"The {stage} {'are' if stage == 'scenarios' else 'is'} out of date.",
                    detail,
                    advice,
                )
            )
    if stored.edited:
        claim = f"{listed(stored.edited)} changed after these results were computed."
        advice = "Run the study again, so that the results follow its edited files."
        notices.append(Finding("doubtful", claim, "The report shows the earlier state.", advice))
    if stored.study.get("unfounded"):
        detail = "A fitted load can match the samples, but says nothing of what a cut would do."
        advice = "Add the inflows with their phosphorus and nitrogen before you judge any measure."
        notices.append(Finding("doubtful", "The model lacks measured loads.", detail, advice))
    if stored.manifest["converged"] is False:
        notices.append(
            Finding("bad", "The sampler has not converged.", "Do not rely on the parameters or bands.")
        )
    if stored.fits and all(period != "validation" for _, _, period in stored.fits):
        detail = "A model looks better on the years it was tuned to than it will on others."
        advice = "Keep some years with samples out of the fit, and name them as the validation period."
        notices.append(Finding("doubtful", "There are no validation years.", detail, advice))
    origin = stored.stages.get("simulation", {}).get("parameters")
    if origin == "start":
        notices.append(Finding("neutral", "The run shown is not calibrated.", "It uses the starting values."))
    elif origin == "given":
        detail = "Validation is a fair test only if they were chosen without those years."
        notices.append(Finding("neutral", "The run shown uses parameters that were given to it.", detail))
    elif stored.foreign and any(period == "validation" for _, _, period in stored.fits):
        detail = "Validation is a fair test only if it was not tuned to those years."
        notices.append(Finding("neutral", "The model was run elsewhere.", detail))
    return notices


def _headline(stored: Stored, judgements: list[Judgement]) -> Finding:
    if "simulation" not in stored.stages:
        return Finding("neutral", "The model has not been compared with observations yet.")
    if not judgements:
        advice = "Add samples under [observations], so that the model can be tested."
        return Finding("neutral", "There are no observations, so the model is untested.", advice=advice)
    unseen = [judgement for judgement in judgements if judgement.period == "validation"]
    compared = [judgement for judgement in unseen or judgements if judgement.season.tone != "neutral"]
    if not compared:
        return Finding("doubtful", "The samples do not allow a comparison with the seasonal mean.")
    tones = [judgement.season.tone for judgement in compared]
    wins, unsure = len(tones) - tones.count("bad"), tones.count("doubtful")
    where = "On years it has not seen" if unseen else "On the calibration years"
    extent = _extent(wins, len(tones), len(judgements))
    claim = f"{where}, the model {'beats' if wins else 'is worse than'} the best baseline{extent}."
    detail = (
        f"It compares {SCORED_VALUES[stored.study['aggregate']]}. The baselines need no model: the "
        f"seasonal mean "
        "of the calibration years, a smooth seasonal curve, and the same as last year."
    )
    if stored.study["aggregate"] == "year":
        detail += " For yearly means, the seasonal mean is simply the calibration years' average."
    if unsure:
        detail = f"The lead may be chance{f' in {unsure} of them' if wins > 1 else ''}. {detail}"
    others = [finding for j in judgements for finding in (j.season, j.james, j.band) if finding]
    flawed = any(finding.tone == "bad" for finding in others) or stored.manifest["converged"] is False
    tone: Tone = "bad" if not wins else "doubtful" if flawed or unsure or not unseen else "good"
    return Finding(tone, claim, detail)


def _extent(wins: int, compared: int, series: int) -> str:
    rest = "" if compared == series else " that can be compared there"
    if compared == 1:
        return rest and f" in the one series{rest}"
    share = f"{wins} of {compared}" if 0 < wins < compared else "both" if compared == 2 else f"all {compared}"
    return f" in {share} series{rest}"


def _sampler(stored: Stored) -> list[Finding]:
    if (facts := stored.stages.get("calibration")) is None:
        return []
    claim, colon, detail = facts["verdict"].partition(":")
    if facts["converged"] is None:
        advice = 'Calibrate with method = "mcmc" for a full account of the uncertainty.'
        return [
            Finding(
                "doubtful" if facts.get("approximate") else "neutral", claim + colon, detail.strip(), advice
            )
        ]
    if facts["converged"]:
        return [Finding("good", claim + colon, detail.strip())]
    return [
        Finding("bad", claim + colon, detail.strip(), "Calibrate again with a larger calibration.max_runs.")
    ]


def _cautions(stored: Stored) -> list[Finding]:
    cautions = [caution for facts in stored.stages.values() for caution in facts.get("cautions", [])]
    findings = [Finding("doubtful", "Caution:", caution) for caution in dict.fromkeys(cautions)]
    if basin := stored.stages.get("calibration", {}).get("basin"):
        findings.append(Finding("neutral", f"Only {basin} was fitted.", "All other values were held."))
    told = [fault["finding"] for fault in stored.study.get("faults", [])]
    if warnings := [
        text for text in stored.study["warnings"] if not any(finding in text for finding in told)
    ]:
        more = f" The methods list {len(warnings) - _MOST_WARNINGS} more." * (len(warnings) > _MOST_WARNINGS)
        detail = " ".join(f"{text.rstrip('.')}." for text in warnings[:_MOST_WARNINGS]) + more
        findings.append(
            Finding("doubtful", f"Reading the inputs gave {counted(len(warnings), 'warning')}.", detail)
        )
    return findings


def _not_run(stored: Stored) -> list[Finding]:
    missing = [stage for stage in _NOT_RUN if stage not in stored.stages]
    if stored.foreign or not missing:
        return []
    commands = listed(f"“calibra {_COMMANDS[stage]}”" for stage in missing)
    names = listed(_NOT_RUN[stage] for stage in missing)
    return [Finding("neutral", "Not run:", f"{names}.", f"To complete the report, run {commands}.")]


def influence_findings(stored: Stored) -> list[Finding]:
    """From the most thorough method that was used."""
    findings = next(filter(None, (method.ranking(stored) for method in SENSITIVITY_METHODS)), [])
    if dropped := stored.stages.get("sensitivity", {}).get("screening", {}).get("dropped"):
        findings.append(
            Finding("neutral", f"Screening set aside {listed(dropped)}.", "The fit hardly responds.")
        )
    return findings
