# What both ns-2 jobs share: the emulator's radio, with no routing protocol, RTS/CTS or traces. Needs `nodes`.

# At 20 m the two-ray model is still free space, which gives the thresholds.
Mac/802_11 set dataRate_ 11Mb
Mac/802_11 set RTSThreshold_ 3000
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

for {set id 0} {$id < $nodes} {incr id} {
    set node_($id) [$ns_ node]
    $node_($id) random-motion 0
}
