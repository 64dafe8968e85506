"""Try one seed after another, and save the files of the first case of each kind of finding.

A finding is an exception other than a helpful `InputError`, a warning, anything on standard error
(where Rust tells of a panic), or a case that is over the limit on time or memory. Cases run in a
child process, so that the run outlives one that is killed.
"""

import argparse
import collections
import faulthandler
import multiprocessing
import os
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from fuzz.trying import TARGETS, is_accepted, save

CASE_SECONDS = 10
MEMORY_BYTES = 3 * 2**30


def main():
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=float, default=30, help="of processor time")
    parser.add_argument("--seed", type=int, default=0, help="the first; with 0 seconds, the only")
    parser.add_argument("--findings", type=Path, help="the folder to save them in")
    arguments = parser.parse_args()
    folder = arguments.findings or Path(tempfile.mkdtemp(prefix="wardplan-fuzz-"))
    processes = multiprocessing.get_context("fork")
    seed, accepted = processes.RawValue("q", arguments.seed), processes.RawValue("q", 0)
    kinds = collections.Counter()
    for warm in range(12):  # Each child then starts with the imports done and the sources read.
        is_accepted(arguments.target, warm)
    while seed.value == arguments.seed or _spent() < arguments.seconds:
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            job = arguments.target, seed, accepted, arguments.seconds - _spent(), log
            child = processes.Process(target=_work, args=job)
            child.start()
            child.join()
            log.seek(0)
            said = log.read()
        if child.exitcode:
            kind = _kind(said, child.exitcode)
            kinds[kind] += 1
            if kinds[kind] == 1:
                place = folder / f"{arguments.target}-{seed.value}"
                files = TARGETS[arguments.target].case(seed.value)
                save(files | {"finding.log": said.encode()}, place)
                print(f"{place}: {kind}", flush=True)
            seed.value += 1
    print(
        f"{arguments.target}: {seed.value - arguments.seed} cases from seed {arguments.seed} in "
        f"{_spent():.0f} processor seconds; {accepted.value} accepted; "
        f"{kinds.total()} findings of {len(kinds)} kinds"
    )
    return 1 if kinds else 0


def _work(target, seed, accepted, seconds, log):
    """Go on until the time is spent, or end with a failure at the first finding."""
    os.dup2(log.fileno(), sys.stderr.fileno())
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    faulthandler.enable()
    faulthandler.register(signal.SIGPROF, chain=True)  # Ends the process even in native code.
    while True:
        signal.setitimer(signal.ITIMER_PROF, CASE_SECONDS)
        try:
            verdict = is_accepted(target, seed.value)
        except Exception as failure:
            traceback.print_exc()
            where = traceback.extract_tb(failure.__traceback__)[-1]
            sys.exit(f"kind: {type(failure).__name__} in {Path(where.filename).name}:{where.name}")
        if os.fstat(log.fileno()).st_size:
            sys.exit(1)
        accepted.value += verdict
        seed.value += 1
        if time.process_time() >= seconds:
            return


def _kind(said, status):
    if status < 0:
        where = re.search(r'File ".*?([^/"]*)", line \d+ in (.*)', said)
        return signal.Signals(-status).name + (f" in {where[1]}:{where[2]}" if where else "")
    found = re.search(r"(?<=^kind: ).*|panicked at .*", said, re.MULTILINE)
    return found[0] if found else said.strip().partition("\n")[0]


def _spent():
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


if __name__ == "__main__":
    sys.exit(main())
