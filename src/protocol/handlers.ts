/** The table from a message's kind to its handler. Each row also says how its kind travels. */
import type { Flooded, Local, Message, MessageOfKind, NodeId, Part, Routed } from '../wire/air.ts';
import type { Parts } from './parts.ts';
import { routeBack } from './relay/routes.ts';

export type Handler<Each = Message> = (node: Parts, message: Each, signalDbm: number | null) => void;

/** Only a flood's first copy is handled. It is then relayed, unless its handler returns true. */
function flooded<Each extends Flooded>(handle: (node: Parts, flood: Each) => unknown): Handler<Each> {
  return (node, flood, signalDbm) => {
    if (node.forwarding.admit(flood) && handle(node, flood) !== true) node.forwarding.relay(flood, signalDbm);
  };
}

/** Handled at the end of its route. Any other node sends it on, unless `intercept` takes it and returns true. */
function routed<Each extends Routed>(
  handle: (node: Parts, message: Each) => void,
  intercept?: (node: Parts, message: Each) => boolean,
): Handler<Each> {
  return (node, message) => {
    const { route, hop } = message;
    if (route[hop] !== node.ports.self.id) node.ports.outbox.discard(message, 'misrouted');
    else if (hop === route.length - 1) handle(node, message);
    else if (!intercept?.(node, message)) node.forwarding.forward(message);
  };
}

/** From a neighbour. */
function local<Each extends Local>(handle: (node: Parts, message: Each) => void): Handler<Each> {
  return (node, message) => {
    if (message.from === node.ports.self.id) node.ports.outbox.discard(message, 'misrouted');
    else handle(node, message);
  };
}

/** From a neighbour that keeps a catalogue, and so could take a spare. */
function gossip<Each extends Local>(handle: (node: Parts, message: Each) => void): Handler<Each> {
  return local((node, message) => {
    node.upkeep?.spares.heard(message.from);
    handle(node, message);
  });
}

/** A holder has told which version it has. `route` leads to that holder. */
function hearOf(node: Parts, message: MessageOfKind<'probe' | 'invite' | 'notice'>, route: NodeId[]): void {
  node.upkeep?.catalogue.hearOf(message);
  node.versions.heard(message, route);
}

const probe = local<MessageOfKind<'probe' | 'invite'>>((node, message) => {
  hearOf(node, message, [node.ports.self.id, message.from]);
  node.taking.receiveProbe(message);
});

/** Relayed content counts against this node's sending budget. */
const content = routed<Part>(
  (node, part) => node.unicast.receive(part),
  (node, part) => node.budget.relay(part),
);

export const HANDLERS: { [Kind in Message['kind']]: Handler<MessageOfKind<Kind>> } = {
  query: flooded((node, query) => node.answering.receiveQuery(query)),
  reply: routed((node, reply) => {
    node.upkeep?.catalogue.hearOf(reply);
    node.searches.receiveReply(reply);
  }),
  offer: routed(
    (node, offer) => {
      if ((node.publishing ?? node.firstRelease)!.receiveOffer(offer)) return;
      node.upkeep?.catalogue.hearOf(offer);
      node.searches.receiveOffer(offer);
    },
    (node, offer) => node.forwarding.dropsAsSurplus(offer),
  ),
  fetch: routed(
    (node, fetch) => node.answering.receiveFetch(fetch),
    (node, fetch) => node.answering.intercept(fetch),
  ),
  chunk: content,
  piece: content,
  wait: routed((node, wait) => node.unicast.receive(wait)),
  cancel: routed((node, cancel) => node.unicast.uploads.receiveCancel(cancel)),
  probe,
  invite: probe,
  volunteer: local((node, volunteer) => node.giving.receiveVolunteer(volunteer)),
  handover: local((node, handover) => node.taking.receiveHandover(handover)),
  verdict: local((node, verdict) => node.giving.receiveVerdict(verdict)),
  call: flooded((node, call) => node.homing.receiveCall(call)),
  echo: routed((node, echo) => node.homing.receiveEcho(echo)),
  notice: flooded((node, notice) => hearOf(node, notice, routeBack(node.ports.self.id, notice))),
  digest: gossip((node, digest) => node.upkeep?.gossip.receiveDigest(digest)),
  browse: gossip((node, browse) => node.upkeep?.gossip.receiveBrowse(browse)),
  branches: gossip((node, branches) => node.upkeep?.gossip.receiveAnswer(branches)),
  entries: gossip((node, entries) => node.upkeep?.gossip.receiveAnswer(entries)),
  roll: flooded((node, roll) => node.upkeep?.rollCall.receiveRoll(roll)),
  keeping: routed((node, keeping) => node.upkeep?.rollCall.receiveKeeping(keeping)),
  dismiss: routed((node, dismiss) => node.upkeep?.rollCall.receiveDismiss(dismiss)),
};
