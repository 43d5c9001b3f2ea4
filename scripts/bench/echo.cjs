// The floor under any emulator of Node processes. With a port, this echoes datagrams; without, it starts and times so many.
const socket = require('node:dgram').createSocket('udp4');
const PROCESSES = 320;
const SECONDS = 5;
const HERE = '127.0.0.1';

function echo(port) {
  socket.on('message', (bytes) => socket.send(bytes, port, HERE));
  socket.send('here', port, HERE);
  process.stdin.on('close', () => process.exit()).resume();
}

async function measure() {
  const { spawn } = require('node:child_process');
  const ports = [];
  const exits = [];
  const children = [];
  let heard;
  socket.on('message', (_, from) => heard(from.port));
  const startOne = () => {
    if (children.length === PROCESSES) return;
    const child = spawn(process.execPath, [__filename, socket.address().port], {
      env: {},
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    children.push(child);
    exits.push(new Promise((resolve) => child.on('exit', resolve)));
  };
  const before = performance.now();
  await new Promise((resolve) => {
    heard = (port) => (ports.push(port) === PROCESSES ? resolve() : startOne());
    for (let count = 0; count < 2 * require('node:os').availableParallelism(); count++) startOne();
  });
  const startSeconds = (performance.now() - before) / 1000;
  const rateWith = async (atOnce) => {
    let wakeUps = 0;
    for (const end = performance.now() + SECONDS * 1000; performance.now() < end; ) {
      await new Promise((resolve) => {
        let left = atOnce;
        heard = () => --left === 0 && resolve();
        for (let count = 0; count < atOnce; count++) socket.send('wake', ports[wakeUps++ % PROCESSES], HERE);
      });
    }
    return wakeUps / SECONDS;
  };
  // The first round pays for each process's first datagrams.
  await rateWith(10);
  console.log(JSON.stringify({ startSeconds, tenAtOnce: await rateWith(10), oneAtATime: await rateWith(1) }));
  for (const child of children) child.kill('SIGKILL');
  await Promise.all(exits);
  socket.close();
}

socket.bind(0, HERE, () => (process.argv[2] === undefined ? measure() : echo(Number(process.argv[2]))));
