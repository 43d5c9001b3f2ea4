# The flood job for ns-2: ns flood.tcl NODES SECONDS MOVEMENTS REQUESTS. Prints the frames sent and received.
lassign $argv nodes seconds movements requests
set MAX_HOPS 5
set PORT 42
set sent 0
set received 0

# ns-2 broadcasts at the basic rate.
Mac/802_11 set basicRate_ 11Mb
source [file join [file dirname [info script]] ns2-radio.tcl]
set jitter [new RNG]

Class Flooder -superclass Agent/MessagePassing

Flooder instproc broadcast {flood hops} {
    global sent seen PORT
    incr sent
    set seen($self,$flood) 1
    # 100 bytes of payload, and the UDP and IP headers.
    $self sendto 128 "$flood $hops" -1 $PORT
}

Flooder instproc recv {source port size data} {
    global ns_ seen received jitter MAX_HOPS
    incr received
    lassign $data flood hops
    if {[info exists seen($self,$flood)]} return
    set seen($self,$flood) 1
    if {$hops < $MAX_HOPS} {
        $ns_ after [$jitter uniform 0 0.01] "$self broadcast $flood [expr {$hops + 1}]"
    }
}

for {set id 0} {$id < $nodes} {incr id} {
    set flooder_($id) [new Flooder]
    $node_($id) attach $flooder_($id) $PORT
}
source $movements
source $requests

$ns_ at $seconds {puts "counts $sent $received"; exit 0}
$ns_ run
