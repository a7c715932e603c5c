const queues = new Map<string, Promise<unknown>>();

/**
 * Runs `work` alone: across tabs where there are Web Locks, else within this page or process.
 * `followsTab` says that it had to wait for a Web Lock.
 */
export async function withLock<Result>(name: string, work: (followsTab: boolean) => Promise<Result>): Promise<Result> {
  const locks = (globalThis as { navigator?: { locks?: LockManager } }).navigator?.locks;
  if (locks) {
    const atOnce = await locks.request(name, { ifAvailable: true }, async (lock) => lock && { result: await work(false) });
    return atOnce ? atOnce.result : await locks.request(name, () => work(true));
  }
  const run = (): Promise<Result> => work(false);
  const turn = (queues.get(name) ?? Promise.resolve()).then(run, run);
  queues.set(name, turn);
  try {
    return await turn;
  } finally {
    if (queues.get(name) === turn) {
      queues.delete(name);
    }
  }
}
