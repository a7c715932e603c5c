import { type ReactNode, useEffect, useRef, useState } from "react";
import { useMutation, useQuery } from "urql";

import { orThrow, selfsame } from "./clients";
import { Form, Problem } from "./Form";
import { RevokeSessionDocument, SessionsDocument } from "./generated";

const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The person's sessions, read again whenever the accountActivity subscription reports a change. */
export function Sessions(): ReactNode {
  const [{ data, error }, reload] = useQuery({ query: SessionsDocument, requestPolicy: "network-only" });
  const [, revokeSession] = useMutation(RevokeSessionDocument);
  const [streamError, setStreamError] = useState<unknown>();
  const heading = useRef<HTMLHeadingElement>(null);

  useEffect(() => {
    const stop = new AbortController();
    async function watch(): Promise<void> {
      // Nothing is replayed after a lost connection, so each new one reloads too.
      const activity = selfsame.accountActivity({ signal: stop.signal, onListening: reload });
      while (!(await activity.next()).done) reload();
    }
    watch().catch(setStreamError);
    return () => { stop.abort(); };
  }, [reload]);

  async function revoke(id: string): Promise<void> {
    await orThrow(revokeSession({ id }));
    heading.current?.focus(); // The button that had it is going away.
  }

  return (
    <section>
      <h2 tabIndex={-1} ref={heading}>Sessions</h2>
      <p>Sign in from a private window, and it appears here at once.</p>
      <Problem error={error ?? streamError} />
      <ul aria-live="polite">
        {data?.me.sessions.map(({ id, isCurrent, description, ipAddress, createdAt }) => (
          <li key={id} className="row">
            <div>
              <strong>{description ?? "Unknown device"}</strong>
              <p>{dates.format(new Date(createdAt))}</p>
              <p>{ipAddress}</p>
            </div>
            {isCurrent ? <span className="badge">This device</span> : (
              <Form submit={<>Revoke<span className="unseen"> {description}</span></>} look="plain" onSubmit={() => revoke(id)} />
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
