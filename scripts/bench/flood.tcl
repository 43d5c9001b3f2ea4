# The flood job for ns-2: ns flood.tcl NODES SECONDS MOVEMENTS REQUESTS. Prints the frames sent and received.
lassign $argv nodes seconds movements requests
set MAX_HOPS 5
set PORT 42
set sent 0
set received 0

# ns-2 broadcasts at the basic rate. At 20 m its two-ray model is still free space, which gives the thresholds.
Mac/802_11 set dataRate_ 11Mb
Mac/802_11 set basicRate_ 11Mb
set wavelength [expr {3e8 / [Phy/WirelessPhy set freq_]}]
set threshold [expr {[Phy/WirelessPhy set Pt_] * pow($wavelength / (4 * acos(-1) * 20), 2)}]
Phy/WirelessPhy set RXThresh_ $threshold
Phy/WirelessPhy set CSThresh_ $threshold
Phy/WirelessPhy set CPThresh_ 1e30

set ns_ [new Simulator]
$ns_ trace-all [open /dev/null w]
set ground [new Topography]
$ground load_flatgrid 201 201
create-god $nodes
$ns_ node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -ifqType Queue/DropTail/PriQueue -ifqLen 500 \
    -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $ground \
    -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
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
    set node_($id) [$ns_ node]
    $node_($id) random-motion 0
    set flooder_($id) [new Flooder]
    $node_($id) attach $flooder_($id) $PORT
}
source $movements
source $requests

$ns_ at $seconds {puts "frames $sent $received"; exit 0}
$ns_ run
