"""Days of traffic for the small test streets."""

from dataclasses import replace

from greenband.corridor import Profile


def with_day(corridor, levels, interval_s=900, history=None):
    """Each interval has the street's own volumes times its level."""

    def profile(multipliers):
        volumes = {
            signal_id: {m: tuple(vph * x for x in multipliers) for m, vph in flows.items()}
            for signal_id, flows in corridor.volumes_vph.items()
        }
        return Profile(interval_s, volumes)

    return replace(corridor, day=profile(levels), history=profile(history) if history else None)
