#!/usr/bin/env bash
# Installs the last commit as users do, in empty folders, and runs the demo from each. Needs the npm registry.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

run_demo() {
  local name=$1 && shift
  # In a process group of its own, as npm passes no signal on to the server.
  setsid "$@" --port 0 >demo.out 2>demo.log &
  local pid=$!
  for _ in $(seq 600); do
    grep -q Ctrl-C demo.out && break
    kill -0 "$pid" 2>/dev/null || break
    sleep 1
  done
  local result=ok
  eval "$(grep -E '^[A-Z_0-9]+=ft_' demo.out)"
  eval "$(grep -m1 '^curl .*/v1/fees' demo.out || echo false) -fsS" | grep -q '"handling"' || result=FAILED
  curl -fsSL "$(grep -om1 'http://[0-9.:]*' demo.out)/" | grep -qi '<html' || result=FAILED
  kill -- "-$pid" 2>/dev/null && wait "$pid" || true
  echo "$result: $name"
  [ "$result" = ok ] || { cat demo.log && exit 1; }
}

enter() { mkdir "$scratch/$1" && cd "$scratch/$1"; }

git clone -q "$repository" "$scratch/clone" && cd "$scratch/clone"
run_demo 'npm start in a fresh clone' npm start --
tarball=$scratch/$(npm pack --silent --pack-destination "$scratch")

for source in tarball git; do
  [ $source = tarball ] && spec=$tarball || spec=git+file://$repository
  enter "$source-local" && npm init -y >/dev/null && npm install --loglevel error "$spec"
  run_demo "$source, installed locally" node_modules/.bin/fairtape start --demo
  enter "$source-global" && npm install --loglevel error --global --prefix "$PWD/prefix" "$spec"
  run_demo "$source, installed globally" prefix/bin/fairtape start --demo
done
