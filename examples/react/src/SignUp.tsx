import type { SignUpFlow } from "@selfsame/sdk";
import { type ReactNode, useState } from "react";

import { selfsame } from "./clients";
import { Field, Form } from "./Form";

/** Address, mailed code, password. `flow.next` says which is due. */
export function SignUp(): ReactNode {
  // A call changes its flow in place, so it is wrapped anew for React to notice.
  const [step, setStep] = useState<{ email: string; flow: SignUpFlow }>();

  if (!step) {
    return (
      <Form key="email" submit="Continue" onSubmit={async (value) => {
        setStep({ email: value("email"), flow: await selfsame.signUp(value("email")) });
      }}>
        <Field label="Email" name="email" type="email" autoComplete="email" autoFocus />
      </Form>
    );
  }

  const { email, flow } = step;
  if (flow.next === "verify") {
    return (
      <>
        <p>We sent a code to <strong>{email}</strong>.</p>
        <Form submit="Continue" onSubmit={async (value) => {
          setStep({ email, flow: await flow.verifyEmail(value("code")) });
        }}>
          <Field label="Emailed code" name="code" inputMode="numeric" autoComplete="one-time-code" autoFocus />
        </Form>
        <Form submit="Send it again" look="plain" success="Sent." onSubmit={() => flow.resend()} />
      </>
    );
  }

  return (
    <Form key="create" submit="Create account" onSubmit={(value) =>
      flow.create({ profile: { fullName: value("name") }, methods: [{ type: "password", password: value("password") }] })
    }>
      {/* Tells a password manager whose password this is. */}
      <input hidden readOnly autoComplete="username" value={email} />
      <Field label="Full name" name="name" autoComplete="name" autoFocus />
      <Field label="Password (12 characters or more)" name="password" type="password" autoComplete="new-password" />
    </Form>
  );
}
