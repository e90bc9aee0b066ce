"""A result beside the profile that it was made from: for its first line, its warning and its report."""

from weakref import WeakKeyDictionary

from epa.analysis.fidelity import Fidelity, described, expected
from epa.arcs.endorsed import Endorsed, dataset_of
from epa.arcs.shape import Options
from epa.io.profiles import Profile, privacy_lines
from epa.twins.observed import Observed
from epa.twins.profile import Measured
from epa.twins.statistics.arc_options import ARC_OPTIONS
from epa.twins.statistics.endorsement_times import EndorsementTimes
from epa.twins.statistics.endorsements import Endorsements
from epa.twins.statistics.expert_rankings import ExpertRankings
from epa.twins.statistics.rows import Basis, Fitted

_KNOWN: WeakKeyDictionary[Endorsed, Fidelity] = WeakKeyDictionary()


def fitted_part(network: Endorsed) -> Fitted:
    if network.profile is None:
        return "pattern"
    return "everything" if "like" in network.graph.origin else "skills"


def endorsers_are_fitted(profile: Measured, asked: Options) -> bool:
    """Either of two arc options contradicts the profile's counts, and wins."""
    overridden = any(asked.get(name) is not None for name in ARC_OPTIONS)
    return isinstance(profile, Profile) and profile.targets.has_endorsements and not overridden


def left_to_the_model(network: Endorsed) -> frozenset[str]:
    """Return the names of the statistics about endorsements to which this network was not fitted."""
    profile = network.profile if isinstance(network.profile, Profile) else None
    fits = profile is not None and endorsers_are_fitted(profile, network.asked) and network.spam is None
    dates = profile is not None and profile.targets.has_times
    fitted = {Endorsements: fits, ExpertRankings: fits, EndorsementTimes: dates}
    return frozenset(statistic.__name__ for statistic, is_fitted in fitted.items() if not is_fitted)


def likeness_of(network: Endorsed) -> Fidelity | None:
    """Return the network beside its profile, if it has one and is whole."""
    if not isinstance(network.profile, Profile) or network.as_of is not None:
        return None
    if network not in _KNOWN:
        targets = network.profile.targets
        columns = tuple(column for column in targets.columns if not column.hidden and network.attributes)
        nodes = targets.nodes, network.graph.n_nodes
        basis = Basis(network.skills, targets.sizes[targets.layout.skills], columns, nodes, targets.noisy)
        real = {**expected(targets, basis), **dict.fromkeys(left_to_the_model(network))}
        made = described(Observed(dataset_of(network), columns), basis, only=real)
        _KNOWN[network] = Fidelity(
            skills=network.skills, fitted=fitted_part(network), basis=basis, structures=(real, made)
        )
    return _KNOWN[network]


def origin_of_endorsements(network: Endorsed) -> str:
    """Say how much of a twin's endorsements and their times comes from the real network."""
    profile = network.profile
    assert isinstance(profile, Profile)
    if endorsers_are_fitted(profile, network.asked):
        origin = "The endorsements are fitted to the counts of the real ones."
    elif profile.targets.has_endorsements:
        origin = "The endorsements come from a model, which follows the arc options and not the real ones."
    elif profile.summary()["endorsements"]:
        origin = (
            "The endorsements come from a model. Of the real ones, the profile tells at most the mean number "
            "of endorsers and the reciprocity."
        )
    else:
        origin = (
            "The endorsements come from a model. The profile describes none, so they say nothing about the "
            "real network."
        )
    if network.times is None:
        return origin
    times = "are fitted to the real ones" if profile.targets.has_times else "come from a model"
    return f"{origin} Their times {times}."


def privacy_of(network: Endorsed) -> list[str]:
    """Return what the profile protects. A graph that the user gave is no part of that."""
    assert network.profile is not None
    lines = privacy_lines(network.profile)
    if network.profile.privacy is None or fitted_part(network) == "everything":
        return lines
    given = "This result holds the graph that was given, as it is, and does nothing to protect it."
    return [f"{given} What follows is about the profile alone.", *lines]


def headline(likeness: Fidelity) -> str:
    profile = "what the noisy profile suggests" if likeness.basis.private else "the profile's"
    return f"{likeness.tally(unfitted=False)} statistics are close to {profile}."


def shortfall(network: Endorsed, likeness: Fidelity) -> str | None:
    """Return a warning, if the twin was cut short or misses a fitted statistic."""
    cause = {"time_limit": "the time limit cut the twin short", "interrupted": "the twin was interrupted"}
    why, misses = cause.get(network.result.stop_reason), "; ".join(likeness.misses)
    if not misses:
        return why and f"{why}, so it may be less like the real network than it could be"
    return f"{why}, and it misses its profile: {misses}" if why else f"the twin misses its profile: {misses}"
