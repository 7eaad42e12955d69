"""CPU time and peak memory of import-counts, whole command, as the counts grow to a year.

python benchmarks/year_of_counts.py [SIGNALS]

The counts are generated: 15 minutes a row, twelve movements, and a dead day at one signal in ten.
They are in one file, and last of all in a file for each signal, with timestamps.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from greenband.corridor import Movement

DAYS = (91, 182, 365)


def write_files(folder, signals, days, one_file):
    rows = [f"{n},{'' if n == signals else 400}" for n in range(1, signals + 1)]
    (folder / "street.csv").write_text("\n".join(["signal,distance_m", *rows]))
    starts = pd.date_range("2025-01-01", periods=96 * days, freq="15min")
    tide = 0.05 + np.sin(np.pi * (starts.hour + starts.minute / 60).to_numpy() / 24) ** 4
    means = np.outer(tide, [200 if m in ("EBT", "WBT") else 20 for m in Movement])
    when = {"date": starts.strftime("%Y-%m-%d"), "time": starts.strftime("%H:%M")}
    if not one_file:
        when = {"timestamp": starts.strftime("%Y-%m-%d %H:%M:%S")}
    random = np.random.default_rng(1)
    (folder / "counts").mkdir()
    for signal in range(1, signals + 1):
        counts = random.poisson(means)
        if signal % 10 == 0:
            counts[96 * 7 : 96 * 8] = 0
        table = pd.DataFrame(
            {**when, "signal": signal, **dict(zip(Movement, counts.T, strict=True))}
        )
        path = folder / "counts" / f"{'all' if one_file else signal}.csv"
        table.to_csv(path, mode="a", header=not path.exists(), index=False)


def measure(signals, days, one_file=True):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, signals, days, one_file)
        files = (folder / "street.csv", folder / "counts", "--out", folder / "new")
        command = [sys.executable, "-m", "greenband", "import-counts", *files]
        with (folder / "said.txt").open("w") as said:
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=said).pid, 0)
        outages = (folder / "said.txt").read_text().count("detector is dead")
        assert (status, outages) == (0, signals // 10), (status, outages)
        size_mb = sum(path.stat().st_size for path in (folder / "counts").iterdir()) / 1e6
        return size_mb, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    signals = int(sys.argv[1]) if sys.argv[1:] else 50
    print("days       rows  file MB   CPU s  peak MB  CPU s for each further million rows")
    before = None
    for days in DAYS:
        rows = 96 * days * signals
        size_mb, cpu_s, peak_mb = measure(signals, days)
        slope = f"{(cpu_s - before[1]) / (rows - before[0]) * 1e6:.1f}" if before else ""
        print(
            f"{days:4} {rows:10,} {size_mb:8.0f} {cpu_s:7.1f} {peak_mb:8.0f}  {slope}", flush=True
        )
        before = rows, cpu_s
    size_mb, cpu_s, peak_mb = measure(signals, days, one_file=False)
    print(f"{days:4} {rows:10,} {size_mb:8.0f} {cpu_s:7.1f} {peak_mb:8.0f}  (a file a signal)")
