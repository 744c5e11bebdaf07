#!/usr/bin/env bash
# Times the first failure on the screen after an edit, under foretest and under a project's own command.
#
#   BUILD='cmake -B b && cmake --build b -j2' TEST='ctest --test-dir b -j2 --stop-on-failure' \
#   FAILURE='\*\*\*(Failed|Exception)' scripts/first-failure.sh PROJECT PATCH...
#
# BUILD   builds incrementally and runs no test
# TEST    builds incrementally if need be, and stops at the first failure
# FAILURE a regular expression for the line with which TEST shows a failure
# WATCH=1 also times `foretest watch`
#
# Each tool has its own copy of PROJECT, built and green before each patch. They take turns at going
# first, and foretest's store is reset for each patch. Prints CSV: what, own, run, watch, in seconds.
# The row `green` is a whole run after the edit that takes the first patch out again.
set -euo pipefail
: "${BUILD:?}" "${TEST:?}" "${FAILURE:?}"
foretest=$(command -v "${FORETEST:-foretest}")
project=${1:?give a project and its patches}
shift
work=$(mktemp -d)
watcher=
trap '[ -z "$watcher" ] || kill "$watcher"; rm -rf "$work"' EXIT
cp -a "$project" "$work/own"
cp -a "$project" "$work/ours"
store=$work/ours/.foretest/store.sqlite

since() {
    awk "BEGIN { printf \"%.2f\", $EPOCHREALTIME - $1 }"
}

# Reads lines until one matches $2, and prints the seconds since $1. Prints nothing if none does.
until_line() {
    local line
    while IFS= read -r line; do
        if [[ $line =~ $2 ]]; then
            since "$1"
            return
        fi
    done
}

in_copy() { (cd "$work/$1" && sh -c "$2") 2>&1; }
own() { in_copy own "$1"; }
ours() { "$foretest" -C "$work/ours" "$@" 2>&1; }
edit() { patch -s -p1 --no-backup-if-mismatch -d "$work/$1" "${@:3}" <"$2"; }

# Prints the seconds of a command that has to succeed.
green() {
    local start=$EPOCHREALTIME
    "$@" >"$work/log" || { tail -n 30 "$work/log" >&2 && echo "$project is not green under: $*" >&2 && exit 1; }
    since "$start"
}

# Prints the seconds until a command shows a line that matches $1, and lets it finish.
red() {
    local start=$EPOCHREALTIME
    { "${@:2}" || true; } | { until_line "$start" "$1" && cat >/dev/null; }
}

reset_store() {
    rm -f "$store"-*
    cp "$work/store" "$store"
}

time_own() {
    edit own "$1"
    red "$FAILURE" own "$TEST"
    edit own "$1" -R
    green own "$BUILD" >/dev/null
}

time_ours() {
    reset_store
    edit ours "$1"
    red '^(FAIL|TIMEOUT) ' ours run --fail-fast
    edit ours "$1" -R
    green ours run --budget 1ms >/dev/null
}

green own "$BUILD" >/dev/null
# foretest takes its options from the user's build.
green in_copy ours "$BUILD" >/dev/null
green ours run >/dev/null
cp "$store" "$work/store"
edit own "$1"
green own "$BUILD" >/dev/null
edit own "$1" -R
own_green=$(green own "$TEST")
edit ours "$1"
ours run --budget 1ms >/dev/null || true
reset_store
edit ours "$1" -R
our_green=$(green ours run)
cp "$store" "$work/store"
printf 'what,own,run,watch\ngreen,%s,%s,\n' "$own_green" "$our_green"

declare -A times
turn=0
for patch; do
    if ((turn++ % 2)); then
        our_time=$(time_ours "$patch") own_time=$(time_own "$patch")
    else
        own_time=$(time_own "$patch") our_time=$(time_ours "$patch")
    fi
    times[$patch]=$own_time,$our_time
    [ -n "${WATCH-}" ] || echo "$(basename "$patch"),${times[$patch]},"
done
[ -n "${WATCH-}" ] || exit 0

mkfifo "$work/screen"
"$foretest" -C "$work/ours" watch --fail-fast >"$work/screen" 2>/dev/null &
watcher=$!
exec <"$work/screen"
summary=' passed, [0-9]+ failed'
for patch; do
    until_line 0 "$summary" >/dev/null
    # A person takes longer than this over an edit, and meanwhile the next JVM starts.
    sleep 3
    reset_store
    seconds=
    if [ "${times[$patch]}" = , ]; then
        touch "$work/ours/unchanged-$((turn++))"
    else
        start=$EPOCHREALTIME
        edit ours "$patch"
        seconds=$(until_line "$start" '^(FAIL|TIMEOUT) ')
        until_line 0 "$summary" >/dev/null
        edit ours "$patch" -R
    fi
    echo "$(basename "$patch"),${times[$patch]},$seconds"
done
