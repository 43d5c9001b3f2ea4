# The agent as it is deployed, with its sockets, encryption and disk. Node 0 shares Driftcast's manual, and the last
# node fetches it into nodes/4/manual.
set -e
root=$(dirname "$0")/../..
agent() { node "$root/dist/driftcast-agent.cjs" "$@"; }
export DRIFTCAST_DATA=$DRIFTCAST_DIR/data

# The nodes see one file system, so node 0 leaves the key where all can read it.
if [ "$DRIFTCAST_NODE" = 0 ] && [ ! -e ../mesh.key ]; then
  agent keygen --encrypt new.key
  mv new.key ../mesh.key
fi
until [ -e ../mesh.key ]; do sleep 0.2; done

agent run --interface wlan0 --key-file ../mesh.key >agent.log 2>&1 &
until agent status >/dev/null 2>&1; do sleep 0.5; done

case $DRIFTCAST_NODE in
  0) agent publish -r manual "$root/docs" ;;
  $((DRIFTCAST_NODES - 1))) agent get -r manual -o manual --follow ;;
esac
wait
