import { hasCode, isTransient } from "./errors.js";
import { readEvents } from "./events.js";
import { AccountActivity, type AccountActivitySubscription, CheckSession } from "./generated/operations.js";
import { badResponse, dataOf, type Fetch, parseBody, readBody, type Server } from "./http.js";

/** One change to the account. */
export type Activity = Omit<AccountActivitySubscription["accountActivity"], "occurredAt"> & { occurredAt: Date };

export interface ActivityOptions {
  /** Ends the iteration. */
  signal?: AbortSignal;
  /** Called on each connection. What happened since the last one is not replayed, so reload here. */
  onListening?: () => void;
}

const firstPause = 250;
const longestPause = 30_000;

/** Yields activity until the session ends, over as many connections as that takes. */
export async function* watchActivity(server: Server, through: Fetch, options: ActivityOptions): AsyncGenerator<Activity, void> {
  const { signal, onListening } = options;
  let hasListened = false;
  let pause = firstPause;
  while (!signal?.aborted) {
    const began = Date.now();
    try {
      const stream = await connect(server, through, signal);
      hasListened = true;
      onListening?.();
      yield* readActivity(stream);
    } catch (error) {
      if (signal?.aborted || (hasListened && hasCode(error, "UNAUTHENTICATED"))) {
        return;
      }
      if (!hasListened || !isTransient(error)) {
        throw error;
      }
    }
    // A connection that lasted was healthy, and is replaced at once so that little is missed.
    if (Date.now() - began > longestPause) {
      pause = firstPause;
    } else {
      await wait(pause * (0.5 + Math.random() / 2), signal);
      pause = Math.min(pause * 2, longestPause);
    }
  }
}

async function connect(server: Server, through: Fetch, signal: AbortSignal | undefined): Promise<ReadableStream<Uint8Array>> {
  // A stream ends alike for an expired token and an ended session. A query renews the one and reports the other.
  dataOf(await server.call("/graphql", { query: CheckSession }, { through, signal }));
  const response = await server.post("/graphql", { query: AccountActivity }, { through, signal, headers: { Accept: "text/event-stream" } });
  if (!response.body || !response.headers.get("Content-Type")?.startsWith("text/event-stream")) {
    dataOf(await readBody(response));
    throw badResponse(response.status);
  }
  return response.body;
}

async function* readActivity(stream: ReadableStream<Uint8Array>): AsyncGenerator<Activity, void> {
  for await (const { event, data } of readEvents(stream)) {
    if (event === "complete") {
      return;
    }
    if (event === "next") {
      const result = parseBody(data);
      if (result?.errors?.[0]?.extensions?.code === "UNAUTHENTICATED") {
        return; // The next connection learns whether a refresh helps.
      }
      const { accountActivity } = dataOf(result) as AccountActivitySubscription;
      yield { ...accountActivity, occurredAt: new Date(accountActivity.occurredAt) };
    }
  }
}

function wait(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, milliseconds);
    signal?.addEventListener("abort", finish);
  });
}
