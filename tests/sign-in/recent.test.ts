// Which sign-ins count as recent, and the changes to the org that need one.
import assert from "node:assert/strict";
import { test } from "node:test";
import { changeUser, createInvite, createKey } from "../api/admin/support.ts";
import { PASSWORD, personOf, withOrg } from "../passwords/support.ts";
import { answer, enrollApp, TOTP } from "../second-factors/support.ts";
import { ageCredential, assertChangesNothing, assertDone, assertError, assertRefused } from "../support/index.ts";
import { assertStatus, DAY, freshEmail, pkcePair, standardIssuer, startKeyward } from "../support/index.ts";

const sso = standardIssuer({ algorithm: "ES256" });
const keyward = await startKeyward({ issuers: [sso] });
const owner = await keyward.person("owner");

// A second factor keeps this admin working under every setting of requireMfa.
const stale = await keyward.person("admin");
await enrollApp(stale);
const script = await createKey(stale);
await ageCredential(keyward, stale.token, DAY);

const assertMustSignInAgain = (reply) => assertError(reply, 403, "REAUTH_REQUIRED");
const secondsAgo = (seconds) => Math.floor(Date.now() / 1000) - seconds;
const land = (auth_time, query, email = freshEmail()) =>
  keyward.browser().signIn(sso, sso.account(email, { auth_time }), query);

test("a provider's auth_time decides whether a sign-in is recent", async () => {
  const startEnrolling = async (authTime) => (await keyward.personFrom(await land(authTime))).post(TOTP);
  assertMustSignInAgain(await startEnrolling(secondsAgo(3600)));
  assertStatus(await startEnrolling(secondsAgo(60)), 201);
  assertStatus(await startEnrolling(undefined), 201);
});

test("an old auth_time stays old through a one-time code, and does not shorten the login session", async () => {
  const { verifier, challenge } = pkcePair();
  const { code } = await land(secondsAgo(90 * 86_400), { code_challenge: challenge });
  const ann = await personOf(keyward, await keyward.client().post("/auth/exchange", { code, codeVerifier: verifier }));
  assertMustSignInAgain(await ann.post(TOTP));
  await personOf(keyward, await ann.post("/auth/refresh"));
});

test("an auth_time in the future does not keep a sign-in recent", async () => {
  const landing = await land(secondsAgo(-86_400));
  await ageCredential(keyward, landing.token, DAY / 24);
  assertMustSignInAgain(await keyward.bearer(landing.token).post(TOTP));
});

test("a second factor that is shown now makes the sign-in recent, whatever the provider says", async () => {
  const ann = await keyward.personFrom(await land(undefined));
  const { nextCode } = await enrollApp(ann);
  const challenge = (await land(secondsAgo(3600), {}, ann.email)).url.searchParams.get("challenge");
  const again = await personOf(keyward, await answer(keyward.client(), challenge, nextCode));
  assertStatus(await again.post("/api/auth/me/recovery-codes"), 201);
});

test("prompt=login, or a start from a browser that is signed in, asks the provider for a fresh sign-in", async () => {
  const asked = async (browser, query) => {
    const { searchParams } = await browser.start(sso, query);
    return [searchParams.get("prompt"), searchParams.get("max_age")];
  };
  assert.deepEqual(await asked(keyward.browser(), { prompt: "login" }), ["login", "0"]);
  assert.deepEqual(await asked(await keyward.cookieBrowser(), { mode: "cookie" }), ["login", "0"]);
  assert.deepEqual(await asked(keyward.browser(), { mode: "cookie" }), [null, null]);
  assert.deepEqual(await asked(keyward.browser(), { prompt: "consent" }), [null, null]);
});

async function accessRequest() {
  await withOrg(keyward, { signUpPolicy: "approval" }, async () => {
    assertRefused(await keyward.browser().signIn(keyward.github, freshEmail()), "pending_approval");
  });
  return assertStatus(await owner.get("/api/admin/access-requests?status=pending")).requests[0].id;
}

async function disabledUser(role) {
  const person = await keyward.person(role);
  assertDone(await changeUser(owner, person, { disabled: true }));
  return `/api/admin/users/${person.id}`;
}

const userPath = async (role) => `/api/admin/users/${(await keyward.person(role)).id}`;

/** Each gives the request that does this for a role. */
const GRANTS = {
  "making an account": (role) => ["POST", "/api/admin/users", { email: freshEmail(), role }],
  "making an account in the dashboard adapter": (role) => [
    "POST",
    "/api/auth/users",
    { username: freshEmail().replace(/@.*/, ""), password: PASSWORD, role },
  ],
  promoting: async (role) => ["PATCH", await userPath("viewer"), { role }],
  "promoting in the dashboard adapter": async (role) => [
    "PUT",
    "/api/auth/users",
    { id: (await keyward.person("viewer")).id, role },
  ],
  inviting: (role) => ["POST", "/api/admin/invites", { role }],
  "issuing an invite again": async (role) => [
    "POST",
    `/api/admin/invites/${(await createInvite(owner, { role })).id}/reissue`,
  ],
  approving: async (role) => ["POST", `/api/admin/access-requests/${await accessRequest()}/approve`, { role }],
  "approving in the dashboard adapter": async (role) => [
    "POST",
    "/api/auth/access-requests",
    { id: await accessRequest(), action: "approve", role },
  ],
  "enabling an account": async (role) => ["PATCH", await disabledUser(role), { disabled: false }],
  "changing an address": async (role) => ["PATCH", await userPath(role), { email: freshEmail() }],
};

for (const [name, requestFor] of Object.entries(GRANTS)) {
  test(`${name} needs a recent sign-in for an admin, but not for a member, and not from a key`, async () => {
    const forAdmin = await requestFor("admin");
    await assertChangesNothing(keyward, async () => assertMustSignInAgain(await stale.request(...forAdmin)));
    for (const reply of [await script.request(...forAdmin), await stale.request(...(await requestFor("member")))]) {
      assert.ok(reply.status < 300, reply.text);
    }
  });
}

test("an old login session is not shown an admin invite's code", async () => {
  const invites = [await createInvite(owner, { role: "admin" }), await createInvite(owner)];
  const { text } = await stale.get("/api/admin/invites");
  assert.deepEqual(
    invites.map(({ id, code }) => [text.includes(id), text.includes(code)]),
    [
      [true, false],
      [true, true],
    ],
  );
});

test("an old login session makes no key that could do these things for it", async () => {
  const make = (fields) => stale.post("/api/api-keys", { name: "script", ...fields });
  for (const scopes of [undefined, ["*"], ["users:write"], ["secrets:write"], ["cron:read", "settings:write"]]) {
    assertMustSignInAgain(await make({ scopes }));
  }
  assertStatus(await make({ scopes: ["users:read", "sessions:write"] }), 201);
  assertStatus(await make({ role: "member" }), 201);
});

const DOMAIN_GATE = { domainGatingEnabled: true, allowedEmailDomain: "corp.example" };
const ALLOWLIST = { emailAllowlistEnabled: true, allowedEmails: "ann@corp.example" };

/** A strict setting, and a looser one. */
const LOOSENINGS = [
  [{ requireMfa: "everyone" }, { requireMfa: "admins" }],
  [{ requireMfa: "admins" }, { requireMfa: "nobody" }],
  [{ signUpPolicy: "invite_only" }, { signUpPolicy: "open" }],
  [{ signUpPolicy: "approval" }, { signUpPolicy: "open" }],
  [{ passwordSignUpEnabled: false }, { passwordSignUpEnabled: true }],
  [DOMAIN_GATE, { domainGatingEnabled: false }],
  [DOMAIN_GATE, { allowedEmailDomain: "other.example" }],
  [ALLOWLIST, { emailAllowlistEnabled: false }],
  [ALLOWLIST, { allowedEmails: "ann@corp.example, eve@other.example" }],
  [{ signUpPolicy: "invite_only" }, DOMAIN_GATE],
  [{ loginIdleSeconds: 200_000 }, { loginIdleSeconds: 300_000 }],
  [{ loginIdleSeconds: 200_000 }, { loginIdleSeconds: null }],
  [{ maxKeyDays: 30 }, { maxKeyDays: 31 }],
  [{ maxKeyDays: 30 }, { maxKeyDays: null }],
];

test("loosening sign-in or admission needs a recent sign-in, and sending the org back as it was read does not", async () => {
  for (const [strict, looser] of LOOSENINGS) {
    await withOrg(keyward, strict, async () => {
      const org = assertStatus(await stale.get("/api/admin"));
      const reply = await stale.put("/api/admin", looser);
      assert.equal(reply.body.code, "REAUTH_REQUIRED", JSON.stringify([strict, looser]));
      assert.deepEqual(assertStatus(await stale.get("/api/admin")), org);
      assertStatus(await stale.put("/api/admin", { ...org, name: "Renamed" }));
    });
  }
});

test("tightening needs none, and a key may loosen", async () => {
  assertStatus(await stale.put("/api/admin", { requireMfa: "admins", signUpPolicy: "invite_only" }));
  assertStatus(await script.put("/api/admin", { requireMfa: "nobody", signUpPolicy: "open" }));
});
