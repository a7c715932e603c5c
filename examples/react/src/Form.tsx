import { type ComponentProps, type ReactNode, useState } from "react";
import { CombinedError } from "urql";

interface FormProps {
  /** The button's text. */
  submit: ReactNode;
  look?: "primary" | "plain";
  /** Shown once `onSubmit` has succeeded. */
  success?: string;
  /** Gets a function that reads a field by name. What it throws is shown. */
  onSubmit: (value: (name: string) => string) => Promise<unknown> | undefined;
  children?: ReactNode;
}

/** Makes one call at a time, and keeps what was typed when the call is refused. */
export function Form({ submit, look = "primary", success, onSubmit, children }: FormProps): ReactNode {
  const [state, setState] = useState<{ busy?: true; done?: true; error?: unknown }>({});

  async function run(data: FormData): Promise<void> {
    setState({ busy: true });
    try {
      await onSubmit((name) => data.get(name) as string);
      setState({ done: true });
    } catch (error) {
      setState({ error });
    }
  }

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!state.busy) void run(new FormData(event.currentTarget));
      }}
    >
      {children}
      <Problem error={state.error} />
      {/* A disabled button would lose the focus. */}
      <button className={look} aria-disabled={state.busy}>{submit}</button>
      {success && <span role="status">{state.done && success}</span>}
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<"input">): ReactNode {
  return (
    <label>
      {label}
      <input required {...input} />
    </label>
  );
}

/** Selfsame's messages are fit to show, over REST and GraphQL alike. */
export function Problem({ error }: { error: unknown }): ReactNode {
  if (!(error instanceof Error)) return null;
  const refusal = error instanceof CombinedError ? error.graphQLErrors[0] : undefined;
  return <p role="alert">{(refusal ?? error).message}</p>;
}
