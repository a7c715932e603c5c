import { Selfsame, type SignInFlow } from "@selfsame/sdk";
import { cacheExchange, Client, fetchExchange, type OperationResult } from "urql";

export const serverUrl = (import.meta.env.VITE_SELFSAME_URL as string | undefined) ?? "http://localhost:8080";

/** The dialog puts itself here while it is mounted. */
export const reauthentication: { ask?: (flow: SignInFlow) => Promise<void> } = {};

export const selfsame = new Selfsame({
  url: serverUrl,
  onReauthenticationRequired: (flow) => reauthentication.ask?.(flow),
});

/** The SDK's fetch adds the token, refreshes it, and repeats a call after re-authentication. */
export function newGraphQLClient(): Client {
  return new Client({
    url: selfsame.graphqlUrl,
    fetch: selfsame.fetch,
    preferGetMethod: false,
    exchanges: [cacheExchange, fetchExchange],
  });
}

/** urql returns its errors, and our forms show what is thrown. */
export async function orThrow(result: Promise<OperationResult>): Promise<void> {
  const { error } = await result;
  if (error?.graphQLErrors[0]?.extensions.code === "REAUTHENTICATION_REQUIRED") {
    throw new Error("Nothing changed, because you did not confirm.");
  }
  if (error) {
    throw error;
  }
}
