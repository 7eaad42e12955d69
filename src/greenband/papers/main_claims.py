"""Sum up the printed values behind one of a paper's main claims in a verdict and a sentence."""

from collections.abc import Mapping, Sequence

from greenband.metrics.statistics import Estimate
from greenband.papers.verdicts import Claim, MainClaim, Verdict

_MINUS = "\N{MINUS SIGN}"
_MOST_NAMED = 2  # misses that a sentence spells out


def main_claim(
    statement: str,
    claims: Sequence[Claim],
    otherwise: Mapping[str, Sequence[Claim]] | None = None,
    but: str = "",
) -> MainClaim:
    """The verdict rests on `claims` alone.

    `otherwise` holds the same claims under other readings, each by a phrase such as "with
    delay-based ties". `but` is a clause on what limits the evidence.
    """
    judged = _judged(claims)
    if not judged:
        remarks = (claim.remark for claim in claims if claim.remark)
        return MainClaim(statement, Verdict.NOT_COMPARABLE, next(remarks, "It was not tested."))
    clauses = [_changes(judged) if judged[0].is_change else _values(judged)]
    if untested := len(claims) - len(judged):
        clauses[0] += f", with {untested} more not tested"
    for reading, others in (otherwise or {}).items():
        if known := _judged(others):
            span = f" ({_our_span(known)})" if _point_one_way(known) else ""
            clauses.append(f'{reading}, the verdict is "{overall(others)}"{span}')
    return MainClaim(statement, overall(claims), "; ".join(filter(None, [*clauses, but])) + ".")


def overall(claims: Sequence[Claim]) -> Verdict:
    verdicts = {claim.verdict for claim in claims}
    if verdicts == {Verdict.REPRODUCED}:
        return Verdict.REPRODUCED
    if any(verdict.holds for verdict in verdicts):
        return Verdict.SAME_DIRECTION if all(v.holds for v in verdicts) else Verdict.PARTLY
    failures = (Verdict.NOT_REPRODUCED, Verdict.INCONCLUSIVE)
    return next((verdict for verdict in failures if verdict in verdicts), Verdict.NOT_COMPARABLE)


def _judged(claims: Sequence[Claim]) -> list[Claim]:
    return [claim for claim in claims if claim.verdict != Verdict.NOT_COMPARABLE]


def _point_one_way(claims: Sequence[Claim]) -> bool:
    """Whether they are changes that one span can sum up, unlike less delay and more speed."""
    return claims[0].is_change and not {"less", "more"} <= {claim.printed for claim in claims}


def _changes(claims: Sequence[Claim]) -> str:
    open_ = sum(claim.verdict == Verdict.INCONCLUSIVE for claim in claims)
    count = f"{_held(claims)} of {len(claims)} comparisons go the paper's way"
    count += f" ({open_} too close to call)" if open_ else ""
    if not _point_one_way(claims):
        return f"In our runs {count}"
    text = f"We find {_our_span(claims)}"
    estimates = [claim.ours for claim in claims if isinstance(claim.ours, Estimate)]
    if widest := max(estimate.half_width or 0 for estimate in estimates):
        text += f" (± {100 * widest:.1f}{' at most' if len(claims) > 1 else ''})"
    if printed := [claim.printed for claim in claims if not isinstance(claim.printed, str)]:
        text += f" where the paper has {_span(printed)}"
    if len(claims) > 1:
        return f"{text}, so {count}"
    return f"{text}, which is too close to call" if open_ else text


def _values(claims: Sequence[Claim]) -> str:
    def ours(claim: Claim) -> str:
        return str(claim.ours) if claim.our_mean is None else f"{claim.our_mean:.{claim.decimals}f}"

    misses = [claim for claim in claims if not claim.verdict.holds]
    if len(claims) == 1:
        return f"{claims[0].subject}: {ours(claims[0])}"
    text = f"We match {_held(claims)} of its {len(claims)} values"
    if 0 < len(misses) <= _MOST_NAMED:
        named = (f"{claim.subject}: {ours(claim)}, not {claim.printed}" for claim in misses)
        text += f" ({'; '.join(named)})"
    return text


def _held(claims: Sequence[Claim]) -> int:
    return sum(claim.verdict.holds for claim in claims)


def _our_span(claims: Sequence[Claim]) -> str:
    return _span([claim.our_mean or 0.0 for claim in claims])


def _span(shares: Sequence[float]) -> str:
    ends = dict.fromkeys(f"{share:+.1%}" for share in (min(shares), max(shares)))
    return " to ".join(ends).replace("-", _MINUS)
