#!/bin/sh
# Fuzzes the named targets, or all, one after another. Usage: fuzz/run.sh SECONDS [TARGET...]
set -eu
cd "$(dirname "$0")"
seconds=${1:?Give the number of seconds for each target}
shift
[ $# -gt 0 ] || set -- $(ls seeds)
# The same versions of every library as the Worker has.
cp ../Cargo.lock .
failed=
for target in "$@"; do
  mkdir -p "corpus/$target"
  PARSER=$target cargo fuzz run --sanitizer none --release --codegen-units 16 parser "corpus/$target" "seeds/$target" \
    -- -max_total_time="$seconds" -max_len=2048 -timeout=10 || failed="$failed $target"
done
[ -z "$failed" ] || { echo "Failed:$failed" >&2; exit 1; }
