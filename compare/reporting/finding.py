"""The sentences that open a report."""

from collections import Counter
from typing import Any

from ..results import Results, percent_errors
from .wording import count, percent, seconds, series

_MOST_NAMED = 3


def finding(results: Results) -> str:
    if results.contradictions:
        return "These results contradict an optimum or a bound. Do not use them until that is explained."
    if results.runs.empty:
        return "No run has finished yet."
    runs = _comparable(results.runs)
    word = "optimum" if all(results.references[case].optimal for case in runs["case"].unique()) else "reference"
    ranked = sorted(runs.groupby("solver", sort=False), key=lambda item: _rank(item[1]))
    (leader, led), others = ranked[0], ranked[1:]
    scope = count(led["case"].nunique(), "instance")
    hits = f"all {len(led):,}" if led["hit"].all() else f"{led['hit'].sum():,} of {len(led):,}"
    first = f"{leader} reached the {word} in {hits} runs on {scope}"
    first += "" if led["hit"].all() else f" ({_errors(led)})"
    sentences = [f"{first}, at {seconds(led['seconds'].mean())} a run."]
    if others:
        verbs = ["reached it in", *["in"] * (_MOST_NAMED - 1)]
        clauses = [f"{name} {verb} {_hits(own)}" for (name, own), verb in zip(others, verbs, strict=False)]
        sentences.append(f"On the same instances, {series(clauses)}.")
    return " ".join([*sentences, _references(results)])


def _comparable(runs: Any) -> Any:
    """The solvers that ran on the most instances, and the instances that all of them ran on."""
    coverage = runs.groupby("solver", sort=False)["case"].nunique()
    runs = runs[runs["solver"].isin(coverage.index[coverage >= coverage.max() / 2])]
    solvers_on_case = runs.groupby("case")["solver"].transform("nunique")
    widest = runs[runs["case"] == runs["case"][solvers_on_case.idxmax()]]["solver"].unique()
    runs = runs[runs["solver"].isin(widest)]
    return runs[runs.groupby("case")["solver"].transform("nunique") == len(widest)]


def _rank(runs: Any) -> tuple[float, ...]:
    return runs["failed"].mean(), percent_errors(runs).fillna(0).mean(), -runs["hit"].mean(), runs["seconds"].mean()


def _errors(runs: Any) -> str:
    errors = percent_errors(runs)
    parts = [f"mean error {percent(errors.mean())}", f"worst {percent(errors.max())}"] if errors.notna().any() else []
    if runs["failed"].any():
        parts.append(count(int(runs["failed"].sum()), "failed run"))
    return ", ".join(parts) or "errors not measurable in percent"


def _hits(runs: Any) -> str:
    if runs["hit"].all():
        return f"all {len(runs):,} ({seconds(runs['seconds'].mean())} a run)"
    return f"{runs['hit'].sum():,} of {len(runs):,} ({_errors(runs)})"


def _references(results: Results) -> str:
    kinds = Counter(reference.kind for reference in results.references)
    if set(kinds) == {"proven"}:
        total = seconds(sum(reference.proof_seconds or 0 for reference in results.references))
        subject = "The optimum was" if kinds["proven"] == 1 else f"All {kinds['proven']} optima were"
        return f"{subject} proven here, in {total}."
    phrases = {
        "proven": "proven here",
        "published": "published as optimal",
        "best known": "only the best known",
        "infeasible": "proven infeasible",
        "none": "missing",
    }
    parts = [f"{amount} {'is' if amount == 1 else 'are'} {phrases[kind]}" for kind, amount in kinds.most_common()]
    return f"Of the references, {series(parts)}."
