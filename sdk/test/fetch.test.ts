import assert from "node:assert/strict";
import type { RequestListener } from "node:http";
import { test } from "node:test";

import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import type { CallerInfo, Selfsame } from "@selfsame/sdk";
import { Client, fetchExchange } from "@urql/core";
import { GraphQLClient } from "graphql-request";

import { advance, givePassword, pastTokenLifetime, serve, signUp, url } from "./harness.js";

const mutation = "mutation { addMagicLink { user { email } } }";

const libraries: Record<string, (client: Selfsame) => Promise<unknown>> = {
  Apollo: async ({ graphqlUrl, fetch }) => {
    const apollo = new ApolloClient({ link: new HttpLink({ uri: graphqlUrl, fetch }), cache: new InMemoryCache() });
    return (await apollo.mutate({ mutation: gql(mutation) })).data;
  },
  urql: async ({ graphqlUrl, fetch }) => {
    const urql = new Client({ url: graphqlUrl, fetch, exchanges: [fetchExchange] });
    return (await urql.mutation<unknown>(mutation, {})).data;
  },
  "graphql-request": ({ graphqlUrl, fetch }) => new GraphQLClient(graphqlUrl, { fetch }).request(mutation),
};

for (const [name, mutate] of Object.entries(libraries)) {
  await test(`${name} gets through a refresh and a re-authentication`, async () => {
    const { client, email } = await signUp({ onReauthenticationRequired: givePassword });
    await advance(pastTokenLifetime);

    const data = (await mutate(client)) as { addMagicLink: { user: { email: string } } };

    assert.equal(data.addMagicLink.user.email, email);
  });
}

await test("the token goes only to named origins, also after a redirect", async (t) => {
  const echo: RequestListener = (request, response) => response.end(request.headers.authorization ?? "none");
  const [named, stranger] = [await serve(t, echo), await serve(t, echo)];
  const redirector = await serve(t, (_, response) => response.writeHead(307, { Location: stranger }).end());
  const { client } = await signUp({ tokenOrigins: [named, redirector] });

  const seen = await Promise.all([named, stranger, redirector].map(async (origin) => (await client.fetch(origin)).text()));

  assert.deepEqual(seen, [`Bearer ${String(await client.getAccessToken())}`, "none", "none"]);
});

await test("userinfo names the token's client", async () => {
  const { client, email } = await signUp();

  const caller = (await (await client.fetch(`${url}/api/userinfo`)).json()) as CallerInfo;

  assert.deepEqual([caller.clientId, caller.email, caller.thirdParty], ["selfsame", email, undefined]);
});

await test("a back end's 401 brings a refresh, and the body is sent again", async (t) => {
  const backEnd = await serve(t, (request, response) => {
    void fetch(`${url}/api/userinfo`, { headers: { Authorization: request.headers.authorization ?? "" } }).then(({ status }) =>
      request.pipe(response.writeHead(status)),
    );
  });
  const { client } = await signUp({ tokenOrigins: [backEnd] });
  await advance(pastTokenLifetime);

  const response = await client.fetch(new Request(backEnd, { method: "POST", body: "an order" }));

  assert.deepEqual([response.status, await response.text()], [200, "an order"]);
});
