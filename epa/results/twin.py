"""What a twin adds to a network's summary. Only a twin imports this, and with it all the statistics."""

from typing import Any

from epa.arcs.endorsed import Endorsed
from epa.report.likeness import fitted_part, headline, likeness_of, origin_of_endorsements, privacy_of


def twin_summary(network: Endorsed) -> dict[str, Any]:
    """Return the key `twin` of result.json, or nothing for a network that was cut off at a time."""
    if network.profile is None or (likeness := likeness_of(network)) is None:
        return {}
    privacy = network.profile.privacy and network.profile.privacy._asdict()
    facts = {"verdict": headline(likeness), "misses": likeness.misses, "privacy": privacy}
    return {"twin": {**facts, "graph_was_given": fitted_part(network) != "everything"}}


def twin_overview(network: Endorsed, rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return any network's `rows` with a twin's own, or nothing for a network that was cut off at a time."""
    if network.profile is None or (likeness := likeness_of(network)) is None:
        return []
    pattern = (
        "the pattern that the noisy counts suggest" if network.profile.privacy else "the profile's pattern"
    )
    delta, (privacy, *notes) = f"{network.result.delta:.3g}, against {pattern}", privacy_of(network)
    return [
        ("Twin", headline(likeness)),
        *((title, delta if title == "Delta" else text) for title, text in rows),
        *[("Endorsements", origin_of_endorsements(network))] * bool(network.skills),
        ("Privacy", privacy),
        *(("", note) for note in notes),
    ]
