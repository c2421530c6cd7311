"""`make simulate`: run seeds on every core, and name each one that fails. With one seed, print all that happens."""

import argparse
import multiprocessing
import sys
import traceback

from simulator.world import Failure, simulate


def failure_of(seed):
    try:
        simulate(seed)
    except Failure as failure:
        return str(failure)[:400]
    return ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--seeds", type=int, default=2000, help="how many to run")
    options = parser.parse_args()
    if options.seeds == 1:
        try:
            simulate(options.first, trace=True)
        except Failure:
            sys.exit(traceback.format_exc())
        return
    failures = 0
    with multiprocessing.Pool(maxtasksperchild=100) as pool:
        for failure in filter(None, pool.imap(failure_of, range(options.first, options.first + options.seeds))):
            failures += 1
            print(failure, flush=True)
    print(f"{options.seeds - failures:,} of {options.seeds:,} seeds passed")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
