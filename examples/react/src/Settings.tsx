import type { ReactNode } from "react";
import { useMutation, useQuery } from "urql";

import { orThrow, selfsame } from "./clients";
import { Field, Form, Problem } from "./Form";
import { AccountDocument, AddEmailStepDocument, RemoveStrategyDocument, RenameDocument } from "./generated";
import { Sessions } from "./Sessions";

export function Settings(): ReactNode {
  const [{ data, error }] = useQuery({ query: AccountDocument });
  const [, rename] = useMutation(RenameDocument);
  const [, addEmailStep] = useMutation(AddEmailStepDocument);
  const [, removeStrategy] = useMutation(RemoveStrategyDocument);
  const emailStep = data?.me.authStrategies.find(({ type, order }) => type === "EMAIL_OTP" && order === 2);

  return (
    <>
      <header className="row">
        <div>
          <h1 tabIndex={-1} ref={focus}>Settings</h1>
          <p>{data?.me.email}</p>
        </div>
        <Form submit="Sign out" look="plain" onSubmit={() => selfsame.signOut()} />
      </header>
      <Problem error={error} />
      {data && (
        <>
          <section>
            <h2>Profile</h2>
            <Form submit="Save" success="Saved." onSubmit={(value) => orThrow(rename({ fullName: value("name") }))}>
              <Field label="Full name" name="name" autoComplete="name" defaultValue={data.me.fullName} />
            </Form>
          </section>
          <section>
            <h2>Emailed code at sign-in</h2>
            <p aria-live="polite">{emailStep ? "On. After your password, we email you a code." : "Off. Turn it on to add a second step."}</p>
            {/* These need a recent authentication, which the SDK and the dialog see to. */}
            <Form submit={emailStep ? "Turn off" : "Turn on"} look="plain"
              onSubmit={() => orThrow(emailStep ? removeStrategy({ id: emailStep.id }) : addEmailStep({}))} />
          </section>
          <Sessions />
        </>
      )}
    </>
  );
}

/** Tells a screen reader that the page has changed. */
function focus(heading: HTMLElement | null): void {
  heading?.focus();
}
