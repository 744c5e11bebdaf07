#!/bin/sh
# Has the first release write a store, exports and parts, and checks that the binary $1 opens them whole.
set -eu
new=$1
release=1e643d3
cd "$(dirname "$0")/.."
home=$PWD/target/compat
old=$home/target/debug/foretest

if [ ! -x "$old" ]; then
    mkdir -p "$home"
    git archive $release | tar -x -C "$home"
    (cd "$home" && CARGO_TARGET_DIR=target cargo build --locked -p foretest)
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "check-compat: $name: $*" >&2
    exit 1
}

# Runs both binaries with the same arguments, each on its own copy of the released store.
same() {
    "$old" --state ../released "$@" >../expected
    # The release writes no LCOV comments; ours keep the names of branches.
    "$new" "$@" | grep -v '^#foretest-' >../found
    cmp -s ../expected ../found || fail "\`$*\` prints something else than in the release"
}

for name in demo-c demo-java; do
    mkdir "$work/$name"
    cp -R "$home/subjects/$name" "$work/$name/project"
    cd "$work/$name/project"
    "$old" run
    "$old" mutate --sample 6
    "$old" export --with-kills --output ../export.jsonl
    for shard in 1 2; do
        "$old" mutate --sample 6 --shard $shard/2 --parts ../parts
    done
    mkdir ../released
    cp .foretest/store.sqlite ../released

    same export --format jsonl --with-kills
    same export --format lcov
    same order --seed 7 --repeat 3 --format json
    "$new" collect --format json | grep -q '"measured":0,' || fail "coverage was measured again"
    # A mutant that ran again would leave a work copy.
    "$new" clean
    "$new" --verbose mutate --sample 6 2>../mutate.log
    grep -q '6 verdicts hold' ../mutate.log || fail "mutants were run again"
    same export --format jsonl --kills

    for way in "merge ../parts" "import ../export.jsonl"; do
        rm -rf .foretest
        # shellcheck disable=SC2086 # Two words.
        "$new" $way
        same export --format jsonl --with-kills
    done
done
echo "check-compat: all that the release stored opens whole"
