/** A store that acts at once, but answers later, as a disk does. */
export function slowed(quick, later) {
  const deferred = (done) => (result) => later(() => done(result));
  return {
    quick,
    hasRoomFor: (...given) => quick.hasRoomFor(...given),
    update: (record, done) => quick.update(record, done && deferred(done)),
    remove: (name) => quick.remove(name),
    preserve: (item) => quick.preserve(item),
    list: (entry) => quick.list(entry),
    read: (item, block, done) => quick.read(item, block, deferred(done)),
    draft(...given) {
      const draft = quick.draft(...given);
      return {
        ...draft,
        whenReady: (done) => draft.whenReady(deferred(done)),
        commit: (record, done) => draft.commit(record, deferred(done)),
      };
    },
  };
}
