# shellcheck shell=bash
# Sourced after setup.sh, by whatever needs a PostgreSQL server of its own.

# start_postgres [SETTING...]: starts a throwaway server on loopback, which ends with this shell.
# Sets POSTGRES_URL, and puts the server's programs on PATH.
start_postgres() {
    local folder port setting options=""
    # Without this Debian would make a cluster of its own, and start it.
    if [[ ! -d /usr/lib/postgresql ]]; then
        need_apt postgresql-common
        echo "create_main_cluster = false" | as_root tee -a /etc/postgresql-common/createcluster.conf >/dev/null
    fi
    need_apt postgresql
    PATH=$(find /usr/lib/postgresql -path '*/bin/initdb' -printf '%h\n' | sort -V | tail -1):$PATH
    folder=$(mktemp -d)
    if ((EUID == 0)); then chown postgres "$folder"; fi
    port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
    for setting in "$@"; do options+=" -c $setting"; done
    as_postgres initdb --pgdata="$folder/data" --username=anet --auth=trust --encoding=UTF8 \
        --no-locale --no-sync --no-instructions >/dev/null
    # shellcheck disable=SC2064  # The folder is known only now.
    trap "as_postgres pg_ctl stop --pgdata='$folder/data' --mode=immediate --silent; rm -rf '$folder'" EXIT
    as_postgres pg_ctl start --pgdata="$folder/data" --log="$folder/log" --silent \
        --options="-p $port -k $folder -c listen_addresses=127.0.0.1$options"
    export POSTGRES_URL=postgres://anet@127.0.0.1:$port
}

# The server refuses to run as root.
as_postgres() {
    if ((EUID == 0)); then
        (cd / && setpriv --reuid=postgres --regid=postgres --clear-groups "$@")
    else
        "$@"
    fi
}
