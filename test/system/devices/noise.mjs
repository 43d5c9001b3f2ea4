// Sends random, truncated and replayed datagrams in turn, never more than the receiver's socket can hold.
// Arguments: a pcap file of real datagrams, the receiver's address, its pid, and how many to send.
import { randomBytes, randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const PORT = 47474;
const BURST = 60;
const PCAP_HEADER = 24;
const RECORD_HEADER = 16;
const ETHERNET_IP_UDP = 14 + 20 + 8;

const [capture, address, pid, count] = process.argv.slice(2);
const pcap = readFileSync(capture);
const recorded = [];
for (let at = PCAP_HEADER; at < pcap.length; ) {
  const end = at + RECORD_HEADER + pcap.readUInt32LE(at + 8);
  recorded.push(pcap.subarray(at + RECORD_HEADER + ETHERNET_IP_UDP, end));
  at = end;
}

function datagram(index) {
  const real = recorded[randomInt(recorded.length)];
  if (index % 4 === 0) return randomBytes(randomInt(1473));
  // Random bytes behind a real header get as far as the check of the key.
  if (index % 4 === 1) return Buffer.concat([real.subarray(0, 29), randomBytes(randomInt(16, 1400))]);
  return index % 4 === 2 ? real.subarray(0, randomInt(real.length)) : real;
}

const hasBacklog = () => /^\s*\d+: \S+ \S+ \S+ \w+:0*[1-9A-F]/m.test(readFileSync(`/proc/${pid}/net/udp`, 'utf8'));

const socket = createSocket('udp4');
await new Promise((resolve) => socket.connect(PORT, address, resolve));
for (let index = 0; index < Number(count); index++) {
  await new Promise((resolve, reject) => socket.send(datagram(index), (error) => (error ? reject(error) : resolve())));
  while ((index + 1) % BURST === 0 && hasBacklog()) await sleep(1);
}
socket.close();
