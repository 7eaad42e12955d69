import numpy as np
import pytest

from greenband.corridor import Direction, Movement
from greenband.exports.intervals import write_intervals
from greenband.inputs.counts.matching import Site
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.survey import read_survey
from tests.inputs.counts import layouts

SITES = [Site(name, "", dict.fromkeys(Movement, 2)) for name in layouts.JUNCTIONS]
INTERVALS = range(len(layouts.STARTS))
SLOTS = [4 * start.hour + start.minute // 15 for start in layouts.STARTS]


def quarters(values):
    """One day's counts by the quarter hour, which must be empty outside the hours counted."""
    (day,) = values.reshape(len(values), 96, -1).sum(axis=2)
    assert np.isnan(np.delete(day, SLOTS)).all()
    return pytest.approx(day[SLOTS].tolist(), abs=0.05)


def assert_whole(survey, heavy, people):
    assert list(survey.signals) == list(layouts.JUNCTIONS)
    for junction, counts in survey.signals.items():
        assert counts.days == (layouts.DAY.date(),)
        for m in Movement:
            assert [layouts.count(junction, m, n) for n in INTERVALS] == quarters(
                counts.vehicles[m]
            )
        assert (bool(counts.heavy), bool(counts.pedestrians)) == (heavy, people)
        for d in Direction if heavy else ():
            expected = [
                sum(layouts.count(junction, m, n, layouts.HEAVY) for m in d.movements)
                for n in INTERVALS
            ]
            assert expected == quarters(sum(counts.heavy.get(m, 0) for m in d.movements))
        for d in Direction if people else ():
            assert layouts.PEOPLE[junction, d] == quarters(counts.pedestrians[d])


@pytest.mark.parametrize("layout", layouts.LAYOUTS, ids=lambda layout: layout.__name__)
def test_every_layout_gives_the_same_counts_and_so_does_its_cleaned_copy(tmp_path, layout):
    (folder := tmp_path / "delivered").mkdir()
    layout(folder)
    survey = read_survey([folder], SITES, "Quarry Road", CountOptions())
    assert_whole(survey, *layouts.LAYOUTS[layout])
    warnings = [note for note in survey.notes if note.startswith("Warning")]
    assert [text for text in warnings if "Mill Rd" not in text and "counted once" not in text] == []
    write_intervals(survey, tmp_path / "cleaned.csv")
    again = read_survey([tmp_path / "cleaned.csv"], SITES, "Quarry Road", CountOptions())
    assert_whole(again, *layouts.LAYOUTS[layout])
