import type { SignInFlow } from "@selfsame/sdk";
import { type ReactNode, useEffect, useRef, useState } from "react";

import { reauthentication } from "./clients";
import { Steps } from "./SignIn";

/** Opens when a call needs a fresh proof. Once it closes, the SDK repeats the call if the proof was given. */
export function Reauthenticate(): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [request, setRequest] = useState<{ flow: SignInFlow; resolve: () => void }>();
  const close = (): void => dialog.current?.close();

  useEffect(() => {
    reauthentication.ask = (flow) => new Promise((resolve) => { setRequest({ flow, resolve }); });
    return () => { delete reauthentication.ask; };
  }, []);

  useEffect(() => {
    if (request) dialog.current?.showModal();
    // As the clean-up, this also releases the call when the session ends under an open dialog.
    return request?.resolve;
  }, [request]);

  return (
    <dialog ref={dialog} aria-labelledby="reauthenticate" onClose={() => { setRequest(undefined); }}>
      <h2 id="reauthenticate">Confirm that it is you</h2>
      <p>This change affects the security of your account.</p>
      {request && <Steps flow={request.flow} onComplete={close} />}
      <button className="plain" onClick={close}>Cancel</button>
    </dialog>
  );
}
