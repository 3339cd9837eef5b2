"""The whole `designopt solve` command beside a bare import of scipy.optimize.

python benchmarks/startup.py [ROUNDS]

The commands take turns, so that all meet the same load. Needs `os.wait4`, as on Linux and macOS.
"""

import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

CASE = Path(__file__).resolve().parents[1] / "cases" / "truss10.toml"
PROGRAM = str(Path(sysconfig.get_path("scripts"), "designopt"))
SOLVE = [PROGRAM, "solve", str(CASE), "--seed", "1"]
COMMANDS = {
    'python -c "import scipy.optimize"': [sys.executable, "-c", "import scipy.optimize"],
    "designopt --help": [PROGRAM, "--help"],
    "designopt solve cases/truss10.toml --no-report": [*SOLVE, "--no-report", "--out", "bare"],
    "designopt solve cases/truss10.toml": SOLVE,
}
HEAVY = {"ezdxf", "matplotlib", "numba", "numpy", "pint", "pydantic", "rich", "scipy", "shapely", "typst"}
BYTES_PER_RSS = 1 if sys.platform == "darwin" else 1024
# As after a normal installation, modules are compiled once and not on every start.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def measure(command: list[str], folder: str) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}")
    return (
        time.perf_counter() - started,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss * BYTES_PER_RSS / 1e6,
    )


def heavy_imports(command: list[str]) -> list[str]:
    environment = ENVIRONMENT | {"PYTHONPROFILEIMPORTTIME": "1"}
    log = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stderr
    return sorted(HEAVY & {line.rpartition("|")[2].strip() for line in log.splitlines()})


def main() -> None:
    rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 11
    with tempfile.TemporaryDirectory() as folder:
        runs = [[measure(command, folder) for command in COMMANDS.values()] for _ in range(rounds + 1)]
        if not Path(folder, "reports", "truss10.pdf").is_file():
            raise SystemExit("the command wrote no PDF")
    by_command = zip(*runs[1:], strict=True)  # the first round only fills the caches
    medians = [[statistics.median(values) for values in zip(*times, strict=True)] for times in by_command]
    print(f"Medians of {rounds} rounds.\n")
    print("| command | seconds | times the import | processor seconds | times the import | peak MB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name, (clock, processor, memory) in zip(COMMANDS, medians, strict=True):
        times = (
            f"{clock:.2f} | {clock / medians[0][0]:.2f} | {processor:.2f} | {processor / medians[0][1]:.2f}"
        )
        print(f"| `{name}` | {times} | {memory:.0f} |")
    print(
        f"\nHeavy libraries that `--help` imports: {', '.join(heavy_imports([PROGRAM, '--help'])) or 'none'}."
    )


if __name__ == "__main__":
    main()
