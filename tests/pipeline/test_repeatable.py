from greenband.pipeline import layout
from tests.studies import finish, read_runs, write_scenario

SCHEMES = "isolated,isolated+actuated,actuated,time-of-day,space-time"
STREET = """\
signal,distance_m,EBL,EBT,EBR,WBT,NBT,SBT,WBL,WBR,NBL,NBR,SBL,SBR,ped_NBT,peds_NBT
A,300,60,600,40,300,100,100,,,,,,,20,60
B,,60,580,40,300,100,100,,,,,,,20,60
"""
SETTINGS = """\
counts: counts.csv
schemes:
  time-of-day: {periods: 2, min_period_min: 5, scheme_options: {ties: simple}}
  space-time: {min_change: 0, min_gain: 0, window_cycles: 1}
"""
COUNTS = "signal,time,EBL,EBT,EBR,WBT,NBT,SBT\n" + "".join(
    f"{signal},07:{minute:02},5,{through},3,20,8,8\n"
    for signal in "AB"
    for minute, through in ((0, 15), (5, 90))
)


def test_a_study_run_twice_gives_the_same_runs_under_every_kind_of_control(tmp_path, monkeypatch):
    scenario = write_scenario(tmp_path / "street", SETTINGS, STREET)
    (scenario / "counts.csv").write_text(COUNTS)
    for run in ("1", "2"):
        monkeypatch.setenv("PYTHONHASHSEED", run)
        window = ("--seeds", 1, "--warmup", 0, "--duration", 480)
        study = ("compare", scenario, "--schemes", SCHEMES, *window, "--out", tmp_path / run)
        finish(*study, "--", layout.RUNS, site=tmp_path)
    assert (tmp_path / "1/runs.csv").read_bytes() == (tmp_path / "2/runs.csv").read_bytes()
    delays_s = {
        row["delay_s_per_veh"] for row in read_runs(tmp_path / "1") if row["status"] == "ok"
    }
    assert len(delays_s) == 5
