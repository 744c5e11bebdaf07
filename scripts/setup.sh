#!/bin/sh
# Makes sure that the machine has what a make target needs: setup.sh demo|test
# As root it installs missing Debian packages; otherwise it prints the line that does.
set -eu

# Each word is COMMAND:PACKAGE. With no command, the package itself is looked for.
demo="gcc:gcc make:make setsid:util-linux :libc6-dev javac:default-jdk-headless mvn:maven"
test="$demo g++:g++ gcc-11:gcc-11 autoconf:autoconf automake:automake cmake:cmake meson:meson ninja:ninja-build
      gcovr:gcovr shellcheck:shellcheck git:git curl:curl xz:xz-utils perl:perl less:less chromium:chromium ant:ant
      parallel:parallel clang:clang :libclang-rt-dev llvm-cov:llvm
      ccache:ccache pkg-config:pkg-config :libgtest-dev :catch2 :doctest-dev :libcmocka-dev :check"
subjects="$test autopoint:autopoint m4:m4 bison:bison flex:flex makeinfo:texinfo help2man:help2man
          pkg-config:pkg-config dpkg-source:dpkg-dev :libpcre2-dev :locales-all"

case ${1-} in
demo) wanted=$demo ;;
test) wanted=$test ;;
subjects) wanted=$subjects ;;
install) wanted="$demo git:git man:man-db" ;;
slurm) wanted="$demo sbatch:slurm-client :slurmctld :slurmd :munge ss:iproute2" ;;
*) echo "usage: $0 demo|test|subjects|install|slurm" >&2 && exit 2 ;;
esac

missing=
for need in $wanted; do
    command=${need%%:*} package=${need#*:}
    if [ -n "$command" ]; then
        command -v "$command" >/dev/null || missing="$missing $package"
    elif command -v dpkg-query >/dev/null; then
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    fi
done

if [ -n "$missing" ]; then
    if [ "$(id -u)" != 0 ]; then
        printf 'Some tools are missing. This installs them:\n  sudo apt-get install%s\n' "$missing" >&2
        exit 1
    fi
    apt-get update -qq || true # One unreachable source must not hide the others.
    # shellcheck disable=SC2086 # A list of words.
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
fi

# Debian's Gradle is too old for today's builds, so the tests get one of their own.
gradle=$(cd "$(dirname "$0")/.." && pwd)/target/gradle
if [ "$1" = test ] && ! [ -x "$gradle/bin/gradle" ] && ! gradle --version 2>/dev/null | grep -Eq '^Gradle (9|[1-9][0-9])\.'; then
    if ! command -v micromamba >/dev/null; then
        echo "The tests need Gradle 9 or later. Put it on PATH, or install micromamba, with which this script gets it." >&2
        exit 1
    fi
    micromamba create -y -q -p "$gradle" -c conda-forge --no-deps 'gradle>=9'
fi

if ! command -v cargo >/dev/null; then
    echo "foretest needs Rust 1.89 or later. Install it with rustup: https://rustup.rs" >&2
    exit 1
fi
if [ "$1" = test ] && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    rustup component add rustfmt clippy
fi
