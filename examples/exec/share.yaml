# Five devices in a row, each of which hears only the next.
#   driftcast run examples/exec/share.yaml --exec 'sh examples/exec/share.sh'
duration: 20
mobility: { model: static, positions: [[0, 0], [15, 0], [30, 0], [45, 0], [60, 0]] }
