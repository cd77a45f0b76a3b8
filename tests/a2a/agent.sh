#!/bin/sh
# The agent behind every test. A task's first word says what it does.
set -eu

task=$(cat)
rest=${task#* }
case $task in
"sleep "*)
    sleep "$rest"
    printf 'slept'
    ;;
"ask "*)
    answer=$(anet tasks ask "$rest")
    printf 'you said %s' "$answer"
    ;;
recall)
    cat "$ANET_THREAD_FILE"
    ;;
copy)
    for file in "$ANET_INPUT_DIR"/*; do
        cp "$file" "$ANET_OUTPUT_DIR/copy-of-${file##*/}"
    done
    printf 'copied'
    ;;
"fail "*)
    echo "$rest" >&2
    exit 1
    ;;
*)
    printf '%s' "$task" | tr '[:lower:]' '[:upper:]'
    ;;
esac
