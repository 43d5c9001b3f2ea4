import type { Input, ServiceMail } from '../../src/program/mail.ts';
import type { Action } from '../scenario/actions.ts';
import type { ScenarioItem } from '../scenario/items.ts';

/** What the world does for one program in particular. */
export interface Services {
  /** The input that gives a node the `index`-th of the `count` copies that exist at time 0. */
  initialCopy(index: number, count: number): Input;
  /** The input that makes a node the publisher of one of the scenario's `items`. */
  publication(item: ScenarioItem): Input;
  /** The input that makes a node's user do this. The node ends it with an `acted` event. */
  action(action: Action): Input;
  /** The first input of a node that starts again on the store that it had, if the program has a store. */
  reboot?(boot: number): Input;
  /** Set if the nodes' frames are Ethernet frames, and not the payloads of UDP datagrams. */
  readonly sendsEthernet?: boolean;
  /** Answers an output that is neither a frame nor an event. */
  serve(node: number, call: ServiceMail): void;
}
