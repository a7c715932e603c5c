import { hasCode } from "@selfsame/sdk";
import { type ReactNode, useEffect, useState } from "react";
import { Provider } from "urql";

import { newGraphQLClient, selfsame, serverUrl } from "./clients";
import { Problem } from "./Form";
import { Reauthenticate } from "./Reauthenticate";
import { Settings } from "./Settings";
import { SignIn } from "./SignIn";
import { SignUp } from "./SignUp";

/** Follows the session: any flow that completes signs in, and a revoked session signs out. */
export function App(): ReactNode {
  const [userId, setUserId] = useState<string | null>();
  const [error, setError] = useState<unknown>();

  useEffect(() => {
    selfsame.whoami().then(({ id }) => { setUserId(id); }, (refusal: unknown) => {
      if (hasCode(refusal, "UNAUTHENTICATED")) setUserId(null);
      else setError(refusal);
    });
    return selfsame.onSessionChange(setUserId);
  }, []);

  if (userId === undefined) {
    return error ? <section><h1>Reload to try again</h1><Problem error={error} /></section> : <p>Loading…</p>;
  }
  return userId ? <SignedIn key={userId} /> : <SignedOut />;
}

function SignedIn(): ReactNode {
  // One cache for each person, so that the next sees nothing of the last.
  const [client] = useState(newGraphQLClient);
  return (
    <Provider value={client}>
      <Settings />
      <Reauthenticate />
    </Provider>
  );
}

function SignedOut(): ReactNode {
  const [isNew, setIsNew] = useState(false);
  return (
    <section className="narrow">
      <h1>{isNew ? "Create your account" : "Welcome back"}</h1>
      {isNew ? <SignUp /> : <SignIn />}
      <footer>
        <button className="link" onClick={() => { setIsNew(!isNew); }}>{isNew ? "Sign in instead" : "Create an account"}</button>
        <a href="">Start again</a>
        {import.meta.env.DEV && <a href={`${serverUrl}/dev/inbox`} target="_blank">Open the inbox</a>}
      </footer>
    </section>
  );
}
