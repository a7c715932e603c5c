// Runs the GraphQL over HTTP audit against an endpoint, and fails unless every
// MUST and SHOULD passes. Usage: tsx graphql-audit.ts URL
import { serverAudits } from "graphql-http";

const url = process.argv[2];
if (url === undefined) {
  console.error("usage: tsx graphql-audit.ts URL");
  process.exit(2);
}

const results = await Promise.all(serverAudits({ url }).map((audit) => audit.fn()));

for (const result of results) {
  if (result.status !== "ok") {
    console.log(`miss ${result.id}: ${result.name}: ${result.reason}`);
  }
}

for (const level of ["MUST", "SHOULD", "MAY"]) {
  const ran = results.filter((result) => result.name.startsWith(level));
  const passed = ran.filter((result) => result.status === "ok");
  console.log(`${level}: ${passed.length} of ${ran.length}`);
  if (level !== "MAY" && (ran.length === 0 || passed.length < ran.length)) {
    process.exitCode = 1;
  }
}
