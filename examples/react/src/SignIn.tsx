import type { SignInFlow } from "@selfsame/sdk";
import { type ReactNode, useState } from "react";

import { selfsame } from "./clients";
import { Field, Form } from "./Form";

export function SignIn(): ReactNode {
  const [flow, setFlow] = useState<SignInFlow>();

  if (flow?.status === "pending") {
    return (
      <>
        <p>Your account asks for one more step.</p>
        <Steps flow={flow} />
      </>
    );
  }
  return (
    <Form submit="Sign in" onSubmit={async (value) => {
      setFlow(await selfsame.signInWithPassword(value("email"), value("password")));
    }}>
      <Field label="Email" name="email" type="email" autoComplete="username" autoFocus />
      <Field label="Password" name="password" type="password" autoComplete="current-password" />
    </Form>
  );
}

const ways = [
  { method: "password", label: "Password", offer: "Use your password", sends: false },
  { method: "totp", label: "Code from your app", offer: "Use your authenticator app", sends: false },
  { method: "email-otp", label: "Emailed code", offer: "Email me a code", sends: true },
  { method: "sms-otp", label: "Texted code", offer: "Text me a code", sends: true },
  { method: "recovery-code", label: "Recovery code", offer: "Use a recovery code", sends: false },
] as const;

type Way = (typeof ways)[number];

/** Asks for each proof that a flow still wants. It serves sign-in and re-authentication. */
export function Steps({ flow, onComplete }: { flow: SignInFlow; onComplete?: () => void }): ReactNode {
  const offered = (): Way[] => ways.filter(({ method }) => flow.next === "verify" && flow.methods.includes(method));
  // Nothing is sent until the person asks for it.
  const firstWay = (): { way?: Way } => ({ way: offered().find(({ sends }) => !sends) });
  const [{ way }, setStep] = useState(firstWay);

  async function choose(chosen: Way): Promise<void> {
    if (chosen.sends) await flow.prepare(chosen.method);
    setStep({ way: chosen });
  }

  async function prove({ method }: Way, proof: string): Promise<void> {
    await (method === "password" ? flow.verify(method, { password: proof }) : flow.verify(method, { code: proof }));
    if (flow.status === "complete") onComplete?.();
    else setStep(firstWay());
  }

  if (flow.status === "pending" && offered().length === 0) {
    return <p role="alert">This account needs a step that the example does not cover.</p>;
  }
  const input = way?.method === "password" ? { type: "password", autoComplete: "current-password" } : { autoComplete: "one-time-code" };
  return (
    <>
      {way && (
        <Form key={way.method} submit="Confirm" onSubmit={(value) => prove(way, value("proof"))}>
          <Field label={way.label} name="proof" autoFocus {...input} />
        </Form>
      )}
      {offered().filter((each) => each !== way || each.sends).map((each) => (
        <Form key={each.method} submit={each === way ? "Send it again" : each.offer} look={way ? "plain" : "primary"}
          success={each === way ? "Sent." : undefined} onSubmit={() => choose(each)} />
      ))}
    </>
  );
}
