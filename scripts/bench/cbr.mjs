/** The CBR job's node program. It sends its flow's packets, and counts those that reach it. */
const INTERVAL = 100_000;
const PACKET = btoa('x'.repeat(1000));

export default function start() {
  let flow;
  let end;
  let sendAt;
  let delivered = 0;

  return ({ now, inputs }) => {
    const outputs = [];
    for (const input of inputs) {
      if (input.kind === 'frame') delivered++;
      if (input.kind === 'start') {
        flow = input.settings.flows[input.node];
        end = input.settings.end;
        sendAt = flow.start;
      }
    }
    if (now >= sendAt) {
      outputs.push({ kind: 'send', to: flow.to, data: PACKET });
      sendAt += INTERVAL;
    }
    if (now < end) return { outputs, deadline: Math.min(sendAt, end) };
    return { outputs: [{ kind: 'log', message: 'delivered', delivered }] };
  };
}
