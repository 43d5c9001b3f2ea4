/** This machine's network interfaces, as far as a radio can use them. */
import { networkInterfaces } from 'node:os';

export interface Subnet {
  address: string;
  netmask: string;
  broadcast: string;
}

function toNumber(address: string): number {
  return address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
}

export function isOnSubnet({ address, netmask }: Subnet, other: string): boolean {
  return ((toNumber(address) ^ toNumber(other)) & toNumber(netmask)) === 0;
}

/** The interface's first IPv4 subnet that has a broadcast address, or why it has none. */
export function subnetOf(name: string): Subnet | string {
  const all = networkInterfaces();
  const entries = Object.hasOwn(all, name) ? all[name]! : [];
  if (entries.length === 0) return 'it is missing, down, or has no address';
  const usable = entries.find(({ family, netmask }) => family === 'IPv4' && toNumber(netmask) <= 0xffff_fffc);
  if (usable === undefined) return 'it has no IPv4 address with a prefix of /30 or shorter';
  const { address, netmask } = usable;
  const broadcast = toNumber(address) | ~toNumber(netmask);
  return { address, netmask, broadcast: [24, 16, 8, 0].map((shift) => (broadcast >>> shift) & 0xff).join('.') };
}

export function isLoopback(name: string): boolean {
  return Object.entries(networkInterfaces()).some(
    ([each, entries]) => each === name && entries?.some(({ internal }) => internal),
  );
}

/** One line for each interface that is up, loopback aside. */
export function listCandidates(): string[] {
  return Object.keys(networkInterfaces())
    .filter((name) => !isLoopback(name))
    .map((name) => {
      const subnet = subnetOf(name);
      return typeof subnet === 'string'
        ? `${name} (${subnet})`
        : `${name} (${subnet.address}, broadcast ${subnet.broadcast})`;
    });
}
