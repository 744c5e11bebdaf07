# shellcheck shell=sh disable=SC2154 # The wrapper sets these variables.
# Runs in each compiler wrapper. These options of the project's would rename, move or drop the coverage files.
case " $* " in *" -fprofile-"* | *" -fno-profile-arcs "* | *" -fno-test-coverage "* | *-prefix-map=*)
    for word; do
        shift
        case $compiler:$word in
        *:-fprofile-dir=* | *:-fprofile-note=* | *:-fprofile-prefix-* | *:-fprofile-*-files=*) ;;
        *:-fprofile-generate* | *:-fprofile-use* | *:-fno-profile-arcs | *:-fno-test-coverage) ;;
        clang:-fdebug-prefix-map=* | clang:-fcoverage-prefix-map=*) ;;
        clang:-ffile-prefix-map=*) set -- "$@" "-fmacro-prefix-map=${word#*=}" ;;
        *) set -- "$@" "$word" ;;
        esac
    done
    ;;
esac
case " $* " in *" -O "* | *" -O"[!0]*) : >"$optimised" ;; esac
case "$compiler $* " in
clang*" -c "* | clang*.c\ * | clang*.cc\ * | clang*.cpp\ * | clang*.cxx\ *) pwd -P >>"$compile_folders" ;;
# libtool links C++ libraries with -nostdlib, which drops gcov's library too.
gcc*" -shared "*"-nostdlib "* | gcc*" -nostdlib "*"-shared "*) set -- "$@" -lgcov ;;
esac
