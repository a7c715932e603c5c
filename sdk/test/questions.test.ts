import assert from "node:assert/strict";
import { test } from "node:test";

import { connect, lastMessage, password, refused, signUp, url } from "./harness.js";

void test("security questions are set, asked in recovery and removed", async () => {
  const { client, email } = await signUp();
  const question = (await client.getOptions()).securityQuestions[0] ?? assert.fail("no question is on offer");
  const answers = [{ questionId: question.id, answer: "Mr Buttons" }];
  assert.deepEqual(await client.securityQuestions.set(answers), [question]);

  const other = connect();
  const flow = await other.recover(email);
  await flow.verifyEmail((await lastMessage(email)).code);
  await flow.prepare("security-questions");
  assert.deepEqual(flow.challenge, { questions: [question] });
  await refused(flow.verify("security-questions", { answers: [{ questionId: question.id, answer: "Teddy" }] }), "INVALID_CREDENTIALS");
  await flow.verify("security-questions", { answers });
  await flow.reset([{ type: "password", password }]);

  assert.deepEqual(await other.securityQuestions.list(), [question]);
  assert.deepEqual(await other.securityQuestions.set([]), []);
});

void test("the security image is shown to a known browser only", async () => {
  const { client, email } = await signUp();
  const owl = { id: "owl", name: "Owl", url: `${url}/images/owl.svg` };
  await refused(client.securityImage.set("unicorn"), "INVALID_INPUT");
  await client.securityImage.set("owl");

  assert.deepEqual(await client.securityImage.get(), owl);
  assert.deepEqual((await client.reauthenticate()).securityImage, owl);
  await client.signOut();
  assert.deepEqual((await client.signIn(email)).securityImage, owl);
  assert.equal((await connect().signIn(email)).securityImage, undefined);
});
