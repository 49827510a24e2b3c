"""All benchmarks, or those named, as one table."""

import argparse

from benchmarks.harness import offering, report

runs = offering("run")

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(runs)}")
parser.add_argument("--scale", type=float, default=1, help="a factor on every workload's size")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(runs):
    parser.error(f"there is no benchmark {', '.join(unknown)}")
report(result for name in arguments.names or runs for result in runs[name](arguments.scale))
