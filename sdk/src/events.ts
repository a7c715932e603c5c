import { unreachable } from "./http.js";

export interface ServerEvent {
  event: string;
  data: string;
}

/** Reads server-sent events. Comments, which keep the connection alive, yield nothing. */
export async function* readEvents(body: ReadableStream<Uint8Array>): AsyncGenerator<ServerEvent, void> {
  let event = "";
  let data: string[] = [];
  for await (const line of readLines(body)) {
    if (line.startsWith("event:")) {
      event = line.slice("event:".length).trim();
    } else if (line.startsWith("data:")) {
      data.push(line.slice("data:".length));
    } else if (line === "" && (event || data.length > 0)) {
      yield { event, data: data.join("\n") };
      event = "";
      data = [];
    }
  }
}

async function* readLines(body: ReadableStream<Uint8Array>): AsyncGenerator<string, void> {
  // Safari cannot iterate over a stream.
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let unfinished = "";
  try {
    for (;;) {
      const { done, value } = await reader.read().catch((cause: unknown) => {
        throw unreachable(cause);
      });
      if (done) {
        return;
      }
      const lines = (unfinished + decoder.decode(value, { stream: true })).split(/\r?\n/);
      unfinished = lines.pop() ?? "";
      yield* lines;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
