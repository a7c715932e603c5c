const queues = new Map<string, Promise<unknown>>();

/** Runs `work` alone: across tabs where there are Web Locks, else within this page or process. */
export async function withLock<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const locks = (globalThis as { navigator?: { locks?: LockManager } }).navigator?.locks;
  if (locks) {
    return await locks.request(name, work);
  }
  const turn = (queues.get(name) ?? Promise.resolve()).then(work, work);
  queues.set(name, turn);
  try {
    return await turn;
  } finally {
    if (queues.get(name) === turn) {
      queues.delete(name);
    }
  }
}
