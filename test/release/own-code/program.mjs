// A user's program with every input and output of the exchange's format 1. The fields that it is given decide what it
// sends, so that a change in any of them changes the run's digest.
export default function start() {
  let self;
  let item = null;
  let dropAt = Infinity;
  const giveUpAt = new Map();

  return ({ now, x, y, inputs }) => {
    const outputs = [];
    const send = (to, message) => outputs.push({ kind: 'send', to, data: btoa(JSON.stringify({ ...message, x, y })) });

    for (const input of inputs) {
      if (input.kind === 'start') {
        self = input;
        send(undefined, { hello: [input.format, input.node, input.seed, input.boot] });
        outputs.push({ kind: 'log', message: 'started', boot: input.boot });
      } else if (input.kind === 'copy') {
        item = { name: input.name, size: input.size };
      } else if (input.kind === 'request') {
        giveUpAt.set(input.request, now + 500_000);
        send(null, { asker: self.node, name: input.name, request: input.request });
      } else if (input.kind === 'frame') {
        const { asker, answer } = JSON.parse(atob(input.data));
        if (asker !== undefined && item) send(asker, { answer: item, signalDbm: input.signalDbm });
        if (answer && !item) {
          item = answer;
          dropAt = now + self.settings.keepFor * 1_000_000;
          outputs.push({ kind: 'acquired', name: item.name });
        }
      }
    }
    for (const [request, until] of giveUpAt) {
      if (!item && now < until) continue;
      outputs.push(item ? { kind: 'solved', request } : { kind: 'failed', request, reason: 'nobody-near' });
      giveUpAt.delete(request);
    }
    if (now >= dropAt) {
      outputs.push({ kind: 'released', name: item.name });
      [item, dropAt] = [null, Infinity];
    }
    const deadline = Math.min(dropAt, ...giveUpAt.values());
    return { outputs, deadline: deadline === Infinity ? null : deadline };
  };
}
