# Every node routes with Babel. The last in the row pings node 0, and sends it TCP while the relay changes.
# Needs the packages babeld, iperf3 and iputils-ping. The results are in nodes/3/output.log.
babeld -D -I babeld.pid -S babeld.state -L babeld.log -w -h 1 wlan0

case $DRIFTCAST_NODE in
  0) iperf3 --server ;;
  3)
    until ip route | grep -q '^10.77.0.1 via'; do sleep 0.2; done
    ping -c 3 -i 0.2 -w 10 10.77.0.1
    iperf3 --client 10.77.0.1 --time 38 --interval 2 --forceflush
    ;;
esac
