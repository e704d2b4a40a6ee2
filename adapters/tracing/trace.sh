#!/bin/sh
# Cargo runs this in place of rustc for a traced build: trace.sh RUSTC ARGUMENTS...
# trace.o, the compiled trace.c, lies beside it.

# Build scripts and macros are compiled without a target, and are not traced.
case " $* " in *" --target "* | *" --target="*) ;; *) exec "$@" ;; esac

# Leave out the options that hide the names of the source files.
before=
for word; do
    shift
    case $before,$word in
    *,--remap-path-prefix* | --remap-path-prefix,*) ;;
    *link-arg=-s | *link-arg=-Wl,-s | *link-arg=-Wl,--strip-*) set -- "$@" "${word%%=*}=-g" ;;
    *) set -- "$@" "$word" ;;
    esac
    before=$word
done

# The tracing that fuzzers use, which a stable compiler has too. The last of each option counts.
exec "$@" -Copt-level=0 -Cdebug-assertions=off -Cdebuginfo=1 -Cstrip=none -Csplit-debuginfo=off \
    -Crelocation-model=static -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-trace-pc -Cllvm-args=-sanitizer-coverage-prune-blocks=0 \
    "-Clink-arg=${0%/*}/trace.o"
