"""Prints each test as `meson test` would start it. Run by `meson runpython` in the build folder.

Introspection leaves out test set-ups, wrappers, `should_fail` and the variables that Meson adds, which
differ between its releases. So Meson's own harness is asked.
"""
import argparse
import inspect
import json
import os
import sys

from mesonbuild import mtest

# Meson picks MALLOC_PERTURB_ at random; one fixed value exposes the same bugs repeatably.
mtest.random.randint = lambda low, high: 165

parser = argparse.ArgumentParser()
mtest.add_arguments(parser)
options = parser.parse_args(['--no-rebuild'])
options.wd = os.getcwd()

answer, sys.stdout = sys.stdout, sys.stderr
harness = mtest.TestHarness(options)
wanted = {id(test) for test in harness.get_tests()}
iteration = [0] if 'iteration' in inspect.signature(harness.get_test_runner).parameters else []


def describe(test):
    described = {'name': test.name, 'suite': test.suite, 'wanted': id(test) in wanted}
    if not described['wanted']:
        return described
    # A program that is not built yet is no reason to refuse a listing.
    harness.options.no_rebuild = False
    runner = harness.get_test_runner(test, *iteration)
    environment = runner.runobj.env
    return dict(
        described,
        label=runner.runobj.name,
        cmd=runner.cmd + test.cmd_args if runner.cmd else [],
        env={name: value for name, value in environment.items() if os.environ.get(name) != value},
        unset=[name for name in os.environ if name not in environment],
        workdir=test.workdir,
        timeout=runner.runobj.timeout,
        is_parallel=test.is_parallel,
        protocol=str(test.protocol),
        should_fail=bool(getattr(test, 'should_fail', False) or getattr(test, 'expected_fail', False)),
        exit_code=getattr(test, 'expected_exitcode', None) or 0,
    )


events = mtest.TAPParser().parse(iter(['ok 2', 'ok 1']))
json.dump({
    'tests': [describe(test) for test in harness.tests],
    'tap': {
        'any_order': not any(isinstance(event, mtest.TAPParser.Error) for event in events),
        'failure_excuses_exit': 'is_bad' in mtest.TestRunTAP.complete.__code__.co_names,
    },
}, answer)
