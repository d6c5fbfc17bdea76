import sys

from benchmarks import simulation

SUITES = {"simulation": simulation.against_peers, "threads": simulation.two_threads}

if unknown := set(sys.argv[1:]) - set(SUITES):
    raise SystemExit(f"the suites are {', '.join(SUITES)}, got {', '.join(unknown)}")
for name in sys.argv[1:] or SUITES:
    SUITES[name]()
