import numpy
import pytest

import greenband
from greenband.errors import InputError
from greenband.storage.records import to_json, write_record
from greenband.study.files import bundled_studies, find_study, load_study, read_saved_study
from greenband.study.spec import spec_of
from tests.studies import CHECKOUT, write_scenario


@pytest.fixture
def load(tmp_path):
    write_scenario(tmp_path / "street", "schemes: {maxbandlam: {power: 2, zone_size: [2, 4]}}")

    def load_text(text):
        scenarios = "" if text.startswith(("scenario", "kind")) else "scenarios: street\n"
        (tmp_path / "study.yaml").write_text(scenarios + text)
        return load_study(tmp_path / "study.yaml", "command")

    return load_text


def labels(study):
    return [contender.label for contender in study.streets[0].contenders]


@pytest.mark.parametrize("path", [*bundled_studies(), CHECKOUT / "examples/main-street/study.yaml"])
def test_every_shipped_study_loads_and_survives_being_saved(path, tmp_path):
    study = load_study(find_study(path), "command")
    write_record(tmp_path / "study.json", study)
    assert read_saved_study(tmp_path / "study.json") == study


def test_options_are_laid_over_the_scenarios(load):
    study = load("schemes: [maxbandlam, {label: flat, scheme: maxbandlam, options: {power: 0}}]")
    assert {c.label: c.options for c in study.streets[0].contenders} == {
        "maxbandlam": {"power": 2, "zone_size": [2, 4]},
        "flat": {"power": 0, "zone_size": [2, 4]},
    }
    assert study.baseline is None


@pytest.mark.parametrize(
    ("written", "seeds"), [("3", (1, 2, 3)), ("3.0", (1, 2, 3)), ("[3]", (3,)), ("[9, 0]", (9, 0))]
)
def test_seeds_are_a_count_or_a_list(load, written, seeds):
    assert load(f"schemes: isolated\nseeds: {written}").seeds == seeds


@pytest.mark.parametrize("count", [numpy.int64(3), numpy.float32(3), numpy.array(3), 3.0, "3"])
def test_any_kind_of_number_is_a_count_of_seeds(count):
    assert spec_of(str, scenarios="street", seeds=count).seeds == (1, 2, 3)
    assert spec_of(str, scenarios="street", seeds=numpy.array([3])).seeds == (3,)


def test_a_format_in_quotation_marks_is_the_same_format(load, tmp_path):
    study = load('format: "1"\nschemes: isolated')
    saved = tmp_path / "study.json"
    saved.write_text(to_json(study).replace('"format": 1', '"format": "1"'))
    assert read_saved_study(saved) == study


def test_scenarios_are_bundled_or_beside_the_file(load, tmp_path):
    (tmp_path / "huaide").mkdir()  # results, say: not a scenario
    study = load("scenarios: [huaide, street]\nschemes: [maxband, isolated]")
    assert [len(street.corridor.signals) for street in study.streets] == [16, 2]
    assert study.baseline == "isolated"
    assert {"study.yaml", "street/signals.csv"} < study.provenance.input_hashes.keys()


def test_a_plan_file_is_a_scheme_and_its_content_is_tracked(load, tmp_path):
    hashes = []
    for demand in (1, 2):
        plan = greenband.plan(tmp_path / "street", "isolated", demand=demand)
        write_record(tmp_path / "mine.json", plan)
        (contender,) = load("schemes: [mine.json]").streets[0].contenders
        assert (contender.label, contender.scheme) == ("mine", "given")
        hashes.append(contender.file_hashes)
    assert hashes[0] != hashes[1]
    with pytest.raises(InputError, match="signal"):
        load("scenarios: huaide\nschemes: [mine.json]")


def test_the_field_plan_joins_as_baseline_unless_another_is_chosen(load, tmp_path):
    write_record(tmp_path / "today.json", greenband.plan(tmp_path / "street", "isolated"))
    write_scenario(tmp_path / "street", "schemes: {given: {plan: ../today.json}}")
    study = load("schemes: isolated")
    assert (labels(study), study.baseline) == (["given", "isolated"], "given")
    assert load("schemes: [isolated, {label: Today, scheme: given}]").baseline == "Today"
    assert labels(load("schemes: isolated\nbaseline: isolated")) == ["isolated"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 2", "format 2 is not one this version reads"),
        ("scenario: street", "unknown key 'scenario'. Did you mean 'scenarios'?"),
        ("scenarios: [huaid]", "Did you mean 'huaide'?"),
        ("scenarios: [street, ./street]", "two scenarios are named 'street'"),
        ("schemes: [isolate]", "schemes: unknown scheme 'isolate'. Did you mean 'isolated'?"),
        ("schemes: [{scheme: isolated, lable: a}]", "Did you mean 'label'?"),
        ("schemes: [{scheme: isolated, options: {split: counts}}]", "Did you mean 'splits'?"),
        ("schemes: [isolated, isolated]", "'isolated' stands twice"),
        ("schemes: []", "schemes: the list is empty"),
        ("schemes: [missing.json]", "missing.json: cannot read"),
        ("schemes: isolated\nbaseline: isolatd", "baseline: 'isolatd' is not among the schemes"),
        ("demand: [1, 1.0]", "demand: 1.0 stands twice"),
        ("demand: [1, 0]", "demand, item 2: Input should be greater than 0"),
        ("demand: true", "true is not a number"),
        ("seeds: 0", "seeds: 0 is not a number of seeds"),
        ("seeds: 2.5", "2.5 is not a number of seeds"),
        ("seeds: 1e9", "is not a number of seeds"),
        ("tolerance: 0.02", "tolerance: it needs seeds to be auto"),
        ("seeds: auto\nmax_seeds: 2", "max_seeds"),
        ("format: one", "'one' is not a format's number"),
        ("seeds: 1000\ndemand: [1,2,3,4,5,6,7,8,9,10,0.5]", "55,000 runs are more than the limit"),
        ("kind: link", "unknown kind 'link'"),
        ("kind: link-delay\nlength_m: [100, 200]", "Did you mean 'lengths_m'?"),
        ("duration_s: 0", "duration_s"),
        ("drivers: fast", "'own-speed' or 'plan-speed'"),
        ("paper: wen2032", "Did you mean 'wen2023'?"),
    ],
)
def test_a_mistake_is_named(load, text, message):
    with pytest.raises(InputError) as error:
        load(text)
    assert message in str(error.value)
