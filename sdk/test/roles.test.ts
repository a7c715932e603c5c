import assert from "node:assert/strict";
import { test } from "node:test";

import { refused, signUp, url, variable, Wire } from "./harness.js";

async function operate<T>(query: string): Promise<T> {
  const response = await fetch(`${url}/admin/graphql`, {
    method: "POST",
    headers: { Authorization: variable("SDK_TEST_OPERATOR"), "Content-Type": "application/json" },
    body: JSON.stringify({ query }),
  });
  const { data, errors } = (await response.json()) as { data: T; errors?: unknown };
  assert.equal(errors, undefined);
  return data;
}

await test("acting for an organization gets a token that says so", async () => {
  const wire = new Wire();
  const { client } = await signUp({ fetch: wire.fetch });
  const sentClaims = (): { roles: string[]; org?: string } => {
    const payload = wire.requests.at(-1)?.headers.get("Authorization")?.split(".")[1] ?? "";
    return JSON.parse(Buffer.from(payload, "base64url").toString()) as { roles: string[]; org?: string };
  };
  const { made: { organization } } = await operate<{ made: { organization: { id: string; name: string } } }>(
    `mutation { createRole(name: "owner") { role { id } } made: createOrganization(name: "Acme") { organization { id name } } }`,
  );
  await refused(client.actFor(organization.id), "NOT_FOUND");
  const { id } = await client.whoami();
  await operate(`mutation { assignRole(input: {userId: "${id}", role: "owner", organizationId: "${organization.id}"}) { assignment { id } } }`);
  assert.deepEqual((await client.listAssignments()).map((each) => [each.role, each.organization]), [["owner", organization]]);

  assert.deepEqual(await client.actFor(organization.id), { roles: ["owner"], organization });
  assert.deepEqual(await client.getGrants(), { roles: ["owner"], organization });
  assert.deepEqual([sentClaims().roles, sentClaims().org], [["owner"], organization.id]);

  await client.actFor(null);
  assert.deepEqual(await client.getGrants(), { roles: [], organization: null });
  assert.deepEqual([sentClaims().roles, sentClaims().org], [[], undefined]);
});
