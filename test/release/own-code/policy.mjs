// A user's policy. The fields that it is given decide its choices, so that a change in them changes the run's digest.
export default ({ node, storageTime, referenceLoad, tolerance, settings, random }) => {
  let told = node + storageTime + tolerance + settings.keepFor;
  const note = (...values) => {
    for (const letter of JSON.stringify(values)) told = (told * 31 + letter.charCodeAt(0)) % 1_000_003;
    return told;
  };
  const noteCopy = ({ id, name, version, size, stays, reserve, routes }, ...more) =>
    note(id, name, version, size, stays, reserve, routes, more);

  return {
    served: (copy, { asker, via, hops }) => void noteCopy(copy, asker, via, hops),
    copies: (copy, load) => (noteCopy(copy, load) % 3 === 0 && load > referenceLoad * random.next() ? 2 : 1),
    reserve: (copy, load, copies) => noteCopy(copy, load, copies) % 65,
    invited: (copy) => copy.routes.map(([neighbour]) => neighbour).slice(-1),
    takers(copy, volunteers, load, { copies, turns, ownTurns }) {
      const first = noteCopy(copy, load, copies, turns, ownTurns) % volunteers.length;
      return [...volunteers.slice(first), ...volunteers.slice(0, first)];
    },
  };
};
