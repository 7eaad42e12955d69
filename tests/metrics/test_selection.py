import numpy as np
import pytest

from greenband.metrics.selection import RISK, AutoSeeds, select

RULE = AutoSeeds()


def run_to_the_end(table, rule=RULE):
    """`table` has a row of delays for each scheme. Gives the selection, and the runs it took."""
    delays_s = {str(scheme): {} for scheme in range(len(table))}
    while (selection := select(delays_s, rule)).outcome == "open":
        for name in selection.contenders:
            delays_s[name] = dict(enumerate(table[int(name)][: selection.seeds], 1))
    return selection, [len(by_seed) for by_seed in delays_s.values()]


def draw(random, means_s, noise_s):
    """Each seed's traffic moves every scheme alike, and each has noise of its own."""
    shared = random.normal(0, 3, RULE.max_seeds)
    own = random.normal(0, 1, (len(means_s), RULE.max_seeds)) * np.reshape(noise_s, (-1, 1))
    return (np.reshape(means_s, (-1, 1)) + shared + own).tolist()


@pytest.mark.parametrize(
    ("means_s", "noise_s"),
    [([50, 50.001], 1), ([50, *[50.51] * 3], [3, 0.2, 0.2, 0.2])],
    ids=["all but tied", "a noisy best, with rivals just past the tolerance"],
)
def test_the_best_is_lost_in_at_most_five_of_a_hundred_trials(means_s, noise_s):
    random = np.random.default_rng(1)
    ends = [run_to_the_end(draw(random, means_s, noise_s))[0] for _ in range(1000)]
    lost = sum("0" not in end.contenders for end in ends)
    wrongly_equal = sum(
        end.outcome == "equal" and means_s[int(end.contenders[0])] > 50.5 for end in ends
    )
    assert 0 < lost + wrongly_equal <= RISK * len(ends)


def test_seeds_go_only_to_schemes_in_contention():
    selection, runs = run_to_the_end(draw(np.random.default_rng(1), [50, 52, 90, 95], 0.7))
    assert (selection.outcome, selection.contenders) == ("winner", ("0",))
    assert runs[0] == runs[1] > runs[2] == runs[3] == 3


def test_a_tie_is_an_answer_unless_the_noise_hides_it():
    random = np.random.default_rng(1)
    assert run_to_the_end(draw(random, [50, 50, 80], 0.1))[0].outcome == "equal"
    selection, runs = run_to_the_end(draw(random, [50, 50], 5))
    assert (selection.outcome, runs) == ("budget", [20, 20])
    selection, runs = run_to_the_end([[50, 53, 47], [50, 53, 47], [70, 73.1, 67]])
    assert (selection.outcome, selection.contenders, runs) == ("same", ("0", "1"), [3, 3, 3])


def test_a_scheme_that_loses_a_run_is_out():
    assert run_to_the_end([[10, None, 10], [50, 51, 52]])[0].contenders == ("1",)
    assert run_to_the_end([[None] * 3])[0].outcome == "none"


def test_the_last_look_is_at_the_budget():
    assert RULE.looks == [3, 4, 6, 9, 14, 20]
    assert AutoSeeds(max_seeds=3).looks == [3]
