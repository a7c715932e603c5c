// Takes the npm package openid-client through everything that the provider offers.
// Usage: tsx openid-client.ts, with a Setup as JSON in the variable SETUP.
// Where a browser is needed it prints a URL, and reads back the URL at which the browser left the server.
import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import * as oidc from "openid-client";

interface Setup {
  issuer: string;
  clientId: string;
  /** Empty for a public client. */
  clientSecret: string;
  redirectUri: string;
  userId: string;
  email: string;
}

const setup = JSON.parse(process.env.SETUP ?? "") as Setup;
const input = createInterface({ input: process.stdin });
const answers = input[Symbol.asyncIterator]();

async function visit(url: URL): Promise<URL> {
  console.log(url.href);
  const answer = await answers.next();
  return new URL(String(answer.value));
}

const config = await oidc.discovery(
  new URL(setup.issuer),
  setup.clientId,
  undefined,
  setup.clientSecret === "" ? oidc.None() : oidc.ClientSecretBasic(setup.clientSecret),
  // The first allows plain HTTP, and the second checks the signatures of ID tokens.
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- It is marked so only to stand out.
  { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] },
);
assert.ok(config.serverMetadata().supportsPKCE());

async function signIn(): Promise<Awaited<ReturnType<typeof oidc.authorizationCodeGrant>>> {
  const [pkceCodeVerifier, state, nonce] = [oidc.randomPKCECodeVerifier(), oidc.randomState(), oidc.randomNonce()];
  const back = await visit(
    oidc.buildAuthorizationUrl(config, {
      redirect_uri: setup.redirectUri,
      scope: "openid email profile offline_access",
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
      max_age: "600",
      state,
      nonce,
    }),
  );
  return oidc.authorizationCodeGrant(config, back, { pkceCodeVerifier, expectedState: state, expectedNonce: nonce, maxAge: 600 });
}

async function refreshAndRevoke(): Promise<void> {
  const first = await signIn();
  assert.equal(first.claims()?.sub, setup.userId);
  assert.ok(first.refresh_token);

  const second = await oidc.refreshTokenGrant(config, first.refresh_token);
  assert.ok(second.refresh_token);
  assert.notEqual(second.refresh_token, first.refresh_token);
  assert.equal(second.claims()?.auth_time, first.claims()?.auth_time);
  assert.equal((await oidc.fetchUserInfo(config, second.access_token, setup.userId)).email, setup.email);
  if (setup.clientSecret !== "") {
    const { active, sub } = await oidc.tokenIntrospection(config, second.access_token);
    assert.deepEqual({ active, sub }, { active: true, sub: setup.userId });
  }

  await oidc.tokenRevocation(config, second.refresh_token);
  await assert.rejects(oidc.refreshTokenGrant(config, second.refresh_token), { error: "invalid_grant" });
  await assert.rejects(oidc.fetchUserInfo(config, second.access_token, setup.userId), { status: 401 });
}

async function logOut(): Promise<void> {
  const tokens = await signIn();
  assert.ok(tokens.id_token);
  const back = await visit(
    oidc.buildEndSessionUrl(config, { id_token_hint: tokens.id_token, post_logout_redirect_uri: setup.redirectUri, state: "bye" }),
  );
  assert.equal(back.href, `${setup.redirectUri}?state=bye`);
  await assert.rejects(oidc.fetchUserInfo(config, tokens.access_token, setup.userId), { status: 401 });
}

async function actAsItself(): Promise<void> {
  const { access_token: token, scope } = await oidc.clientCredentialsGrant(config, { scope: "userinfo" });
  assert.equal(scope, "userinfo");
  const lookUp = (): Promise<Response> => oidc.fetchProtectedResource(config, token, new URL(`/api/users/${setup.userId}`, setup.issuer), "GET");
  assert.equal(((await (await lookUp()).json()) as { email: string }).email, setup.email);
  assert.equal((await oidc.tokenIntrospection(config, token)).client_id, setup.clientId);

  await oidc.tokenRevocation(config, token);
  assert.equal((await oidc.tokenIntrospection(config, token)).active, false);
  await assert.rejects(lookUp(), { status: 401 });
}

try {
  await refreshAndRevoke();
  await logOut();
  if (setup.clientSecret !== "") {
    await actAsItself();
  }
} finally {
  input.close();
}
