"""What the annual figures rest on, and how far to trust them."""

from zilzal.messages.message import N_
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.results.annual import AnnualResult

_BASES = {
    "scenarios": N_("From the yearly rates of the study's scenarios"),
    "sources": N_("From the study's model of earthquake sources"),
    "indicative": N_("From the indicative model of Algeria's earthquakes"),
}


def basis_name(annual: AnnualResult, language: Language) -> str:
    """Where the earthquakes' rates come from, as a subtitle."""
    return name_of_basis(annual.basis, language)


def name_of_basis(basis: str, language: Language) -> str:
    return language.text(_BASES[basis])


def basis_notes(annual: AnnualResult | None, language: Language) -> list[str]:
    """What every page, sheet and layer with an annual figure must say. Often nothing."""
    return notes_on_basis(annual.basis if annual else None, language)


def notes_on_basis(basis: str | None, language: Language) -> list[str]:
    if basis in (None, "sources"):
        return []
    if basis == "scenarios":
        return [
            language.text(
                "The annual figures count only the study's scenarios: every other earthquake "
                "would add to them."
            )
        ]
    return [
        language.text(
            "The annual figures rest on an indicative model of Algeria's earthquakes, which is "
            "good to a factor of two at best, and probably low: over the whole country it gives "
            "several times fewer deaths than history."
        )
    ]


def accuracy(language: Language) -> str:
    """The error that no range on the annual pages holds."""
    return language.text(
        "These are orders of magnitude. They come from the same models as a scenario's toll, which "
        "is good only to a factor of about nine, and the error of the earthquakes' rates adds to "
        "that."
    )


def too_low(annual: AnnualResult, language: Language) -> list[str]:
    """The totals that leave out assessed buildings for want of a value or of people."""
    gaps = [
        f"{column_label(column, language)} ({language.number(max(count, 1))})"
        for column, count in annual.incomplete.items()
        if count
    ]
    said = N_(
        "Too low, as the inventory lacks their input for some buildings "
        "(how many, in brackets): {figures}."
    )
    return [language.text(said, figures=language.join(gaps))] if gaps else []
