import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from greenband.errors import InputError
from greenband.pipeline import layout
from greenband.pipeline.failure import describe_death, read_failure, write_failure
from greenband.pipeline.folder import prepared_folder
from greenband.pipeline.locks import job_running
from greenband.pipeline.receipts import note_end
from greenband.study.sweep import Level


def prepare(out):
    with prepared_folder(out, Level()):
        pass


def put(path, text="{}"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def made(out, name):
    put(out / name)
    note_end(out, name)
    return out / name


@pytest.mark.parametrize("name", ["report.html", "runs.csv", "plans/mine.pdf", "work/notes.txt"])
def test_a_folder_with_files_in_the_way_is_left_untouched(name, tmp_path):
    mine = put(tmp_path / name, "mine")
    with pytest.raises(InputError, match=f"holds {name.split('/')[0]}, which greenband did not"):
        prepare(tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]


def test_failures_and_half_written_files_go_and_all_else_stays(tmp_path):
    prepare(tmp_path)
    (tmp_path / ".snakemake").mkdir()
    kept = [made(tmp_path, "work/s/x1/corridor.json"), put(tmp_path / "plans/s/x1/a/my.json")]
    scratch = [put(tmp_path / name) for name in (".12.runs.csv", "work/s/.12.drivers.json")]
    write_failure(failed := tmp_path / "plans/s/x1/a/plan.json", "plan: ended by SIGSEGV")
    note_end(tmp_path, "plans/s/x1/a/plan.json")
    assert read_failure(failed) == "plan: ended by SIGSEGV"
    prepare(tmp_path)
    assert all(path.exists() for path in kept)
    assert not any(path.exists() for path in (*scratch, failed))


def test_without_snakemakes_records_only_finished_simulations_are_trusted(tmp_path):
    prepare(tmp_path)
    doubtful = made(tmp_path, "work/s/drivers.json")
    finished = put(tmp_path / layout.FINISHED_SIMULATIONS / "abc.json")
    prepare(tmp_path)
    assert (doubtful.exists(), finished.exists()) == (False, True)


def test_an_edited_work_file_is_made_again_and_an_edited_plan_is_kept(tmp_path):
    prepare(tmp_path)
    vehicles, plan = made(tmp_path, "work/s/x1/s.rou.xml"), made(tmp_path, "plans/s/x1/a/plan.json")
    (tmp_path / ".snakemake").mkdir()
    for path in (vehicles, plan):
        path.write_text("edited")
    prepare(tmp_path)
    (tmp_path / ".snakemake").rmdir()
    assert not vehicles.exists()
    prepare(tmp_path)
    assert plan.read_text() == "edited"


@pytest.mark.parametrize("holder", [job_running, lambda out: prepared_folder(out, Level())])
def test_a_second_study_waits_for_the_first_and_for_its_jobs(holder, tmp_path):
    prepare(tmp_path)
    second = threading.Thread(target=prepare, args=[tmp_path])
    with holder(tmp_path):
        second.start()
        second.join(0.2)
        assert second.is_alive()
    second.join(60)
    assert not second.is_alive()


def test_a_silent_exit_is_described_by_its_last_words(tmp_path):
    log = put(tmp_path / "job.log", "starting\nError: no edge\n")
    assert describe_death(3, log) == "exited with code 3 and no result: Error: no edge"


@settings(derandomize=True, max_examples=100)
@given(st.text(min_size=1))
def test_any_name_becomes_one_folder_of_its_own(name):
    slug = layout.slug(name)
    assert slug
    assert not set(slug) & set("/\\.{} ")
    assert len(slug.encode()) < 255
    for other in {name.upper(), f"{name} ", f"{name}/"} - {name}:
        assert layout.slug(other).casefold() != slug.casefold()
