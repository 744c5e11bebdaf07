#!/usr/bin/env bash
# Replays a project's last commits, and times `foretest run --affected` beside the project's own command.
#
#   TEST='cmake -B b && cmake --build b && ctest --test-dir b' scripts/affected-gain.sh PROJECT [COMMITS]
#
# TEST    builds incrementally and runs all tests
# PEER    another selecting command, if any. Its tests are counted from its last "Tests run: N", less the skipped ones.
# PREPARE runs in each copy after each checkout, untimed
#
# Each tool has its own clone of PROJECT. Prints CSV with a row for each commit; times are in seconds.
# `verdict` is the time until foretest's summary, and `ours` includes the measuring that follows it.
set -euo pipefail
: "${TEST:?}"
foretest=$(command -v "${FORETEST:-foretest}")
project=${1:?give a project}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
copies=(own ours ${PEER:+peer})
for copy in "${copies[@]}"; do
    git clone -q --no-checkout "$project" "$work/$copy"
done

since() {
    awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $1 }"
}

# Prints the seconds and the exit code of the command $2 in the copy $1.
timed() {
    local start=$EPOCHREALTIME code=0
    (cd "$work/$1" && sh -c "$2") >"$work/$1.log" 2>&1 </dev/null || code=$?
    echo "$(since "$start"),$code"
}

time_ours() {
    local start=$EPOCHREALTIME line verdict='' summed='' tests='' seconds='' not_run=0 skipped=0 saved=0 code
    while IFS= read -r line; do
        printf '%s\n' "$line" >&2
        if [[ $line =~ ^([0-9]+)\ tests?\ in\ ([0-9.]+)\ s: ]]; then
            verdict=$(since "$start") tests=${BASH_REMATCH[1]} seconds=${BASH_REMATCH[2]}
        fi
        [[ ! $line =~ ([0-9]+)\ not\ run$ ]] || not_run=${BASH_REMATCH[1]}
        [[ ! $line =~ ([0-9]+)\ skipped ]] || [ -n "$summed" ] || skipped=${BASH_REMATCH[1]}
        summed=$verdict
        [[ ! $line =~ saves\ ([0-9.]+)\ s$ ]] || saved=${BASH_REMATCH[1]}
        [[ ! $line =~ ^exit\ ([0-9]+)$ ]] || code=${BASH_REMATCH[1]}
    done < <("$foretest" -C "$work/ours" run --affected 2>&1 </dev/null && echo 'exit 0' || echo "exit $?")
    echo "$verdict,$(since "$start"),$code,$tests,$not_run,$skipped,$seconds,$saved"
}

time_peer() {
    local tests
    timed peer "$PEER" | tr '\n' ,
    tests=$(sed -n 's/.*Tests run: \([0-9]*\).*Skipped: \([0-9]*\).*/\1-\2/p' "$work/peer.log" | tail -n 1)
    echo "$((${tests:-0}))"
}

echo "commit,own,own_exit,verdict,ours,our_exit,tests,not_run,skipped,test_seconds,saved_seconds${PEER:+,peer,peer_exit,peer_tests}"
is_first=1
for commit in $(git -C "$project" rev-list --first-parent --reverse -n $((${2:-30} + 1)) HEAD); do
    for copy in "${copies[@]}"; do
        git -C "$work/$copy" checkout -q -f "$commit"
        (cd "$work/$copy" && sh -c "${PREPARE:-true}")
    done
    echo "== $commit" >&2
    row=${commit:0:8},$(timed own "$TEST"),$(time_ours)${PEER:+,$(time_peer)}
    # The first commit only gives each tool its build and its knowledge.
    [ -n "$is_first" ] || echo "$row"
    is_first=
done
