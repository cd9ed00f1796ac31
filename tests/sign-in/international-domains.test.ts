// An international domain has two spellings, and is one address in either.
import assert from "node:assert/strict";
import { test } from "node:test";
import { probed } from "../passwords/probe.ts";
import { createAccount, PASSWORD, signIn, signUp, withOrg, WRONG_PASSWORD } from "../passwords/support.ts";
import {
  assertDone,
  assertError,
  assertStatus,
  createWorkSession,
  race,
  startKeyward,
  tally,
} from "../support/index.ts";

// The first delay after wrong passwords is two seconds, so the Worker's clock is held still.
const keyward = await startKeyward({ configure: probed, settings: { LIMIT_ACCOUNT_FAILURES: "2" } });
const owner = await keyward.person("owner");
const DOMAINS = ["grün.example", "xn--grn-ioa.example"];
let people = 0;

for (const domains of [DOMAINS, DOMAINS.toReversed()]) {
  const newAddress = () => ((people += 1), domains.map((domain) => `uwe${people}@${domain}`));

  test(`an account stored at ${domains[0]} keeps its spelling, and is found by the other`, async () => {
    const [stored, other] = newAddress();
    const { id } = await createAccount(keyward, "member", { email: stored });
    for (const typed of [other, other.toUpperCase()]) {
      assert.partialDeepStrictEqual(assertStatus(await signIn(keyward.client(), typed)).user, { id, email: stored });
    }
    assertError(await signUp(keyward.client(), { email: other }), 409, "CONFLICT");
    assertError(await owner.post("/api/admin/users", { email: other, password: PASSWORD }), 409, "CONFLICT");
    assertDone(await owner.post(`${(await createWorkSession(owner)).path}/participants`, { email: other }));
    assert.equal(assertStatus(await owner.get("/api/admin/users", { query: { search: other } }))[0].id, id);
    const { events } = assertStatus(await owner.get("/api/admin/audit", { query: { target: other } }));
    assert.ok(events.length > 0 && events.every(({ target }) => target === id));
  });

  test(`an invite, a gate and a list for ${domains[0]} admit someone who proves the other spelling`, async () => {
    const [[invited, proven], [listed, onList], [, inDomain]] = [newAddress(), newAddress(), newAddress()];
    assertStatus(await owner.post("/api/admin/invites", { email: invited, role: "viewer" }), 201);
    await withOrg(keyward, { emailAllowlistEnabled: true, allowedEmails: listed }, async () => {
      assert.equal((await keyward.signIn(proven)).user.role, "viewer");
      assert.equal((await keyward.signIn(onList)).email, onList);
    });
    await withOrg(keyward, { domainGatingEnabled: true, allowedEmailDomain: domains[0] }, async () => {
      assert.equal((await keyward.signIn(inDomain)).email, inDomain);
    });
  });

  test(`a provider that proves the other spelling of ${domains[0]} claims the account, and proves its address`, async () => {
    const [stored, proven] = newAddress();
    const { id } = assertStatus(await owner.post("/api/admin/users", { email: stored }), 201);
    for (let visit = 0; visit < 2; visit += 1) {
      assert.partialDeepStrictEqual((await keyward.signIn(proven)).user, { id, email: stored, emailTrust: "proven" });
    }
  });
}

test("of parallel sign-ups in both spellings, one succeeds", async () => {
  const replies = await race(6, (index) => signUp(keyward.client(), { email: `race@${DOMAINS[index % 2]}` }));
  assert.deepEqual(tally(replies), { 201: 1, 409: 5 });
});

test("wrong passwords in both spellings count toward one delay", async () => {
  await createAccount(keyward, "member", { email: `guessed@${DOMAINS[0]}` });
  const replies = await race(4, (index) => signIn(keyward.client(), `guessed@${DOMAINS[index % 2]}`, WRONG_PASSWORD));
  assert.deepEqual(tally(replies), { 401: 2, 429: 2 });
});

test("accounts that release 0.1.0 stored under each spelling, or with a capital letter, all still open", async () => {
  const addresses = [...DOMAINS, "grÜn.example"].map((domain) => `twin@${domain}`);
  const ids = [];
  for (const email of addresses) {
    const { id } = await createAccount(keyward);
    await keyward.db.run("UPDATE users SET email = ? WHERE id = ?", email, id);
    ids.push(id);
  }
  for (const [index, email] of addresses.entries()) {
    assert.equal(assertStatus(await signIn(keyward.client(), email)).user.id, ids[index]);
  }
});
