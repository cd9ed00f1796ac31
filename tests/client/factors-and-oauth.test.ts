// The second step, device sign-in, service JWTs and delegation.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  actForUser,
  createApi,
  serviceTokens,
  serviceTokenVerifier,
  startDeviceSignIn,
} from "../../client/src/index.ts";
import { appCode } from "../second-factors/support.ts";
import { assertSecondsFromNow, assertStatus, credentialOf, DAY, MINUTE, startKeyward } from "../support/index.ts";
import { newClient, PASSWORD, refusal, signedInClient, visitProvider, wire } from "./support.ts";

const keyward = await startKeyward();
const { url } = keyward;
const owner = await keyward.person("owner");

test("an authenticator app is enrolled, and then both ways in ask for a code", async () => {
  const client = await signedInClient(keyward);
  const { email } = client.getState().user;
  await client.changePassword({ password: PASSWORD });
  const { secret } = await client.startTotp();
  const { recoveryCodes } = await client.confirmTotp(appCode(secret));
  assert.ok(client.getState().user.hasSecondFactor);
  await client.signOut();

  const step = await client.handleCallback(
    await visitProvider(keyward, await client.signInUrl("github", { returnTo: "/a" }), email),
  );
  assert.deepEqual([step.status, step.next, step.methods.includes("totp")], ["second_factor", "/a", true]);
  await refusal(client.finishSignIn(step, appCode(secret, 9)), 403, "FORBIDDEN");
  assert.equal(client.getState().token, null);
  assert.equal((await client.finishSignIn(step, appCode(secret, 1))).user.id, client.id);

  const other = newClient(keyward);
  await other.finishSignIn(await other.signInWithPassword({ login: email, password: PASSWORD }), recoveryCodes[0]);
  assert.equal((await other.reload()).user.id, client.id);
  await assert.rejects(other.signInWithPasskey(), /need a current browser/);
});

/** Skips the pauses between polls, and gives their lengths in seconds. */
function skipPauses(t) {
  const [pauses, { setTimeout }] = [[], globalThis];
  t.mock.method(globalThis, "setTimeout", (action, delay, ...rest) => {
    const isPause = new Error().stack.includes("client/src/timing.ts");
    if (isPause) pauses.push(delay / 1000);
    return setTimeout(action, isPause ? 0 : delay, ...rest);
  });
  return pauses;
}

test("a device polls, slows down when told or cut off, and gets a key with the scopes it asked for", async (t) => {
  const [line, pauses] = [wire(), skipPauses(t)];
  const scopes = ["profile:read", "sessions:read"];
  const device = await startDeviceSignIn({ url, fetch: line.fetch, name: "A&B=c", scopes });
  assert.deepEqual(device.verificationUriComplete.split(/[?#]user_code=/), [device.verificationUri, device.userCode]);
  assert.equal(assertStatus(await owner.get(`/api/device/${device.userCode}`)).name, "A&B=c");
  line.around = async (_, send) => {
    // This makes the second poll too early, however long the machine took to send it.
    if (pauses.length === 2) await keyward.db.run("UPDATE device_requests SET polled_at = ?", Date.now() + MINUTE);
    if (pauses.length === 3) throw new TypeError("offline");
    if (pauses.length === 4) assertStatus(await owner.post(`/api/device/${device.userCode}/approve`));
    return send();
  };
  const issued = await device.waitForToken();
  assert.deepEqual([pauses, issued.scopes], [[5, 5, 10, 15], scopes]);
  assertSecondsFromNow(issued.expiresAt, ((await credentialOf(keyward, issued.token)).expires_at - Date.now()) / 1000);

  const api = createApi({ url, token: issued.token });
  assert.equal((await api.get("/api/auth/me")).user.id, owner.id);
  await refusal(api.get("/api/admin"), 403, "FORBIDDEN");
  assert.equal((await api.post("/oauth/introspect", { body: { token: issued.token } })).sub, owner.id);
  await api.post("/oauth/revoke", { body: { token: issued.token } });
  await refusal(api.get("/api/auth/me"), 401, "AUTH_INVALID");
});

test("a device stops waiting when it is cancelled, denied or too late", async (t) => {
  const device = await startDeviceSignIn({ url });
  await assert.rejects(device.waitForToken(AbortSignal.timeout(1)), { name: "TimeoutError" });
  skipPauses(t);
  assertStatus(await owner.post(`/api/device/${device.userCode}/deny`));
  await refusal(device.waitForToken(), 400, "access_denied");
  await keyward.db.run("UPDATE device_requests SET expires_at = ?", Date.now() - 1);
  await refusal(device.waitForToken(), 400, "expired_token");
  await refusal(startDeviceSignIn({ url, scopes: ["platform"] }), 400, "invalid_scope");
});

test("a service JWT is kept for most of its life, and never passes to the next user", async (t) => {
  const client = await signedInClient(keyward);
  const [billing, verify] = [serviceTokens(client, "billing"), serviceTokenVerifier({ url, audience: "billing" })];
  const [first, same] = await Promise.all([billing(), billing()]);
  assert.deepEqual([same, await billing(), client.line.count("/api/auth/jwt")], [first, first, 1]);
  assert.partialDeepStrictEqual(await verify(first), { sub: client.id, role: "member", scopes: ["*"], aud: "billing" });

  await client.signOut();
  await refusal(billing(), 401, "AUTH_MISSING");
  const { user } = await client.handleCallback(await visitProvider(keyward, await client.signInUrl("github")));
  const next = await billing();
  assert.equal((await verify(next)).sub, user.id);

  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 6 * MINUTE });
  assert.notEqual(await billing(), next);
  await refusal(verify(next), 401, "AUTH_INVALID");
});

test("a verifier reads the keys once, survives a rotation, and tells a bad token from an outage", async () => {
  const [line, api] = [wire(), createApi({ url, token: owner.token })];
  const verify = serviceTokenVerifier({ url, audience: "billing", fetch: line.fetch });
  const token = await serviceTokens(api, "billing")();
  line.around = async () => new Response("", { status: 401 });
  await refusal(verify(token), 503, "SERVICE_UNAVAILABLE");

  line.around = (_, send) => send();
  await verify(token);
  await api.post("/api/admin/signing-keys/rotate");
  await verify(await serviceTokens(api, "billing")());
  await verify(token);
  assert.equal(line.paths.length, 2);

  const forMail = await serviceTokens(api, "mail")();
  const forged = token.replace(/[^.]+$/, forMail.split(".")[2]);
  for (const bad of [forMail, forged, owner.token]) await refusal(verify(bad), 401, "AUTH_INVALID");
  await refusal(
    serviceTokenVerifier({ url, audience: "billing", issuer: "https://other.example" })(token),
    401,
    "AUTH_INVALID",
  );
  assert.throws(() => serviceTokenVerifier({ url }), /audience is required/);
});

test("an agent acts for a user within the grant, renews its token, and stops when the grant is withdrawn", async (t) => {
  const { agent, token: agentToken } = assertStatus(
    await owner.post("/api/agents", { name: "Scribe", kind: "main" }),
    201,
  );
  const [ann, bob] = [await signedInClient(keyward), await signedInClient(keyward)];
  const body = {
    agentId: agent.id,
    scopes: ["profile:read", "sessions:read"],
    expiresAt: new Date(Date.now() + DAY).toISOString(),
  };
  const { delegation } = await ann.post("/api/delegations", { body });
  await bob.post("/api/delegations", { body });

  const line = wire();
  const forAnn = actForUser({ url, agentToken, userId: ann.id, scopes: ["profile:read"], fetch: line.fetch });
  assert.equal((await forAnn.get("/api/auth/me")).user.id, ann.id);
  await refusal(forAnn.get("/api/sessions"), 403, "FORBIDDEN");
  assert.equal(line.count("/oauth/token"), 1);
  await actForUser({ url, agentToken, delegationId: delegation.id }).get("/api/sessions");
  await refusal(actForUser({ url, agentToken }).get("/api/auth/me"), 400, "invalid_request");
  for (const empty of [{ scopes: [] }, { userId: "" }])
    assert.throws(() => actForUser({ url, agentToken, ...empty }), /is empty/);

  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 11 * MINUTE });
  await forAnn.get("/api/auth/me");
  assert.equal(line.count("/oauth/token"), 2);

  await ann.delete("/api/delegations/{id}", { params: { id: delegation.id } });
  await refusal(forAnn.get("/api/auth/me"), 401, "AUTH_INVALID");
  await refusal(forAnn.get("/api/auth/me"), 400, "invalid_request");
});
