# The CBR job for ns-2: ns cbr.tcl NODES SECONDS POSITIONS FLOWS. Prints the packets delivered. No Tcl runs for a packet.
lassign $argv nodes seconds positions flows

# ACKs go at the basic rate.
Mac/802_11 set basicRate_ 1Mb
source [file join [file dirname [info script]] ns2-radio.tcl]
set sinks {}

proc flow {from to start} {
    global ns_ node_ sinks
    set udp [new Agent/UDP]
    set sink [new Agent/LossMonitor]
    set cbr [new Application/Traffic/CBR]
    # 1,000 bytes of payload, and the UDP and IP headers.
    $udp set packetSize_ 1028
    $cbr set packetSize_ 1028
    $cbr set interval_ 0.1
    $ns_ attach-agent $node_($from) $udp
    $ns_ attach-agent $node_($to) $sink
    $ns_ connect $udp $sink
    $cbr attach-agent $udp
    $ns_ at $start "$cbr start"
    lappend sinks $sink
}

proc finish {} {
    global sinks
    set delivered 0
    foreach sink $sinks {incr delivered [$sink set npkts_]}
    puts "counts $delivered"
    exit 0
}

source $positions
source $flows
$ns_ at $seconds finish
$ns_ run
