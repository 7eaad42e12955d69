import csv

from greenband.link_study import Settings, measure, points, write_report


def test_sumo_changes_progression_near_the_critical_length(tmp_path):
    settings = Settings(lengths_m=(120, 300), seeds=1, warmup_s=80, duration_s=400)
    measurements = {name: measure(**point) for name, point in points(settings).items()}
    short, long = (run.outcomes for run in measurements.values())
    assert short["simultaneous"].delay_s_per_veh < short["alternate"].delay_s_per_veh
    assert long["alternate"].delay_s_per_veh < long["simultaneous"].delay_s_per_veh

    write_report(settings, {**measurements, "500m-seed1": None}, tmp_path)
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "crashed and are left out: 500m-seed1" in report
    assert "| Cycle 80 s, 1st | 199 | 206 | reproduced |" in report
    assert "| Dispersion hardly moves the critical lengths. | not reproduced |" in report
    assert "alternate progression. | inconclusive |" in report
    assert len(list(tmp_path.glob("figures/*.svg"))) == 5
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        assert [row["length_m"] for row in csv.DictReader(file)] == ["120", "120", "300", "300"]
