"""Files without a header of their own, and what the names of the water quality library AED leave unsaid."""

import re

from calibra.tables.grid import Row

_AED_NAMES = "oxy_oxy nit_amm nit_nit phs_frp sil_rsi tot_tn tot_tp tot_toc"
IMPLIED_UNITS = dict.fromkeys(_AED_NAMES.split(), "mmol/m³")

_ORGANIC_N = ("ogm_don", "ogm_donr", "ogm_pon", "nit_don", "nit_pon")
_ORGANIC_P = ("ogm_dop", "ogm_dopr", "ogm_pop", "phs_dop", "phs_pop")
ADSORBED_P = "phs_frp_ads"
AED_SUMS = {
    "organic_n": ((), _ORGANIC_N),
    "organic_p": ((), _ORGANIC_P),
    "organic_c": ((), ("ogm_doc", "ogm_docr", "ogm_poc")),
    "total_n": (("nit_amm", "nit_nit"), _ORGANIC_N),
    "total_p": (("phs_frp",), (ADSORBED_P, *_ORGANIC_P)),
    "dissolved_n": (("nit_amm",), ("nit_nit",)),
}
"""The pools, in mmol/m³, whose sum is one of our quantities: those that must be there, and at least one more.
"""

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_GOTM_PROFILE = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d)\s+\d+\s+[12]\s*")
_GOTM_PAIR = re.compile(rf"\s*({_NUMBER})\s+({_NUMBER})\s*")


def headed_rows(content: bytes, variable: str | None, dated: bool) -> list[Row] | None:
    """The rows under a header that is made for them; None for a text that needs none."""
    start = content[:4000].decode(errors="ignore").strip().split("\n")
    counted = re.fullmatch(r"\s*\d+\s+[123]\s*", start[0]) and not dated
    is_gotm = (
        (counted or _GOTM_PROFILE.fullmatch(start[0])) and len(start) > 1 and _GOTM_PAIR.fullmatch(start[1])
    )
    archived = dict(re.findall(r"^dataType,(parameter|units),(.*)", "\n".join(start), re.MULTILINE))
    bare = variable and re.match(r"\d{4}-\d\d-\d\d[^,;\t]*[,;\t]", start[0])
    if not (is_gotm or len(archived) == 2 or bare):
        return None
    lines = [(number, line) for number, line in enumerate(content.decode().split("\n"), 1) if line.strip()]
    if not is_gotm:
        name = f"{archived['parameter']} ({archived['units']})" if archived else "value"
        rows = [(number, re.split("[,;\t]", line)) for number, line in lines]
        dated_rows = [row for row in rows if not archived or re.match(r"\d{4}-", row[1][0])]
        width = max((len(cells) for _, cells in dated_rows), default=2)
        return [
            (1, ["date", name, "flag"][:width]),
            *((n, cells + [""] * (width - len(cells))) for n, cells in dated_rows),
        ]
    if counted:
        return [
            (lines[0][0], ("elevation" if start[0].split()[1] == "3" else "depth", "area")),
            *((n, line.split()) for n, line in lines[1:]),
        ]
    profiles: list[Row] = [(1, ("date", "depth", "value"))]
    for number, line in lines:
        if heading := _GOTM_PROFILE.fullmatch(line):
            date = heading[1]
        else:
            profiles.append((number, (date, *line.split())))
    return profiles


def morphometry_rows(text: str) -> list[Row] | None:
    """The elevations H and areas A of a GLM namelist, as a table; None for any other text."""
    text = re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|!.*", "", text)
    group = re.search(r"&morphometry\b[^/]*", text, re.IGNORECASE)
    if not group:
        return None
    lists = [
        re.compile(rf"\b{name}\s*=([-+.,\s\de]*[\d.])", re.IGNORECASE).search(text, *group.span())
        for name in "HA"
    ]
    heights, areas = ([] if found is None else found[1].replace(",", " ").split() for found in lists)
    if not heights or len(heights) != len(areas):
        return []
    line = text.count("\n", 0, group.start()) + 1
    return [(line, ("elevation", "area")), *((line, pair) for pair in zip(heights, areas, strict=True))]
