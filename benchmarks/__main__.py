"""All benchmarks, or those named, as one table."""

import argparse
import pkgutil
from importlib import import_module

import benchmarks
from benchmarks.harness import report

modules = (
    import_module(f"benchmarks.{each.name}")
    for each in pkgutil.iter_modules(benchmarks.__path__)
    if each.name != "__main__"
)
runs = {module.__name__.rpartition(".")[2]: module.run for module in modules if hasattr(module, "run")}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(runs)}")
parser.add_argument("--scale", type=float, default=1, help="a factor on every workload's size")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(runs):
    parser.error(f"there is no benchmark {', '.join(unknown)}")
report(result for name in arguments.names or runs for result in runs[name](arguments.scale))
