# Nodes 0 to 3 stand in a row, three hops long. Node 4 walks up beside node 1, which then walks away.
#   driftcast run examples/exec/mesh.yaml --exec 'sh examples/exec/mesh.sh' --pcap
duration: 45
mobility: { file: mesh.csv }
