// Containment reaches what an intruder did to teams, directories, guards, the broker and webhooks.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createAgent, rotate, works } from "../agents/support.ts";
import { createKey } from "../api/admin/support.ts";
import { assertEjected } from "../room/live-room.ts";
import { freshSlug, newPerson } from "../routes/fixtures.ts";
import { connectDirectory, listed } from "../scim/support.ts";
import { CREDENTIALS, storeKey } from "../secrets/support.ts";
import { assertChangesNothing, assertDone, assertStatus, connectClient, createWorkSession } from "../support/index.ts";
import { freshEmail, standardIssuer, startKeyward } from "../support/index.ts";
import { addConnection, addMember, addSurface, createTeam, give, may, rolesOf } from "../teams/support.ts";
import { sandboxOf, shareWithTeam, sourcesOf } from "../teams/support.ts";
import { accountMadeBy, contain, idsOf, isDisabled, ofKey, ofOwnKey, ofUser, preview } from "./support.ts";

const sso = standardIssuer({ id: "sso" });
const keyward = await startKeyward({ issuers: [sso] });
const owner = await keyward.person("owner");
const person = (role) => newPerson(keyward, role);
keyward.network.serve("https://hooks.example/", () => new Response(null, { status: 204 }));

const fedBy = (...groups) => ({ providerGroups: groups.map((group) => ({ provider: "sso", group })) });
const signInWith = async (groups, email = freshEmail()) =>
  keyward.personFrom(await keyward.browser().signIn(sso, sso.account(email, { groups })));
const isIn = async (team, user) => (await sourcesOf(owner, team, user)).length > 0;

/** Has `actor` make one thing of each kind. Returns a way to ask for the kinds whose thing still works. */
async function makeOneOfEach(actor, platform) {
  const [ann, bob, group] = [await person(), await person(), freshSlug()];
  const [team, permission] = [await createTeam(owner, {}, ann), `${await addSurface(owner)}:write`];
  await give(actor, team, { permission });
  assertDone(await addMember(actor, team, bob));
  assertStatus(await actor.patch(team.path, fedBy(group)));
  const cat = await signInWith([group]);
  const directory = await connectDirectory(keyward, actor);
  const guardKey = assertStatus(await actor.post("/api/admin/guard-keys", { name: "App" }), 201);
  const hook = { url: "https://hooks.example/keyward", events: ["invite.*"] };
  const { webhook } = assertStatus(await actor.post("/api/admin/webhooks", hook), 201);
  const own = await addConnection(keyward, actor, { leastRole: "member" });
  const shared = await addConnection(keyward, owner, { leastRole: "member" });
  const trusted = await sandboxOf(keyward, await createWorkSession(ann));
  const issued = await sandboxOf(keyward, await createWorkSession(bob), platform);
  const listOf = async (path) => assertStatus(await owner.get(`/api/admin/${path}`));

  const checks = {
    team_grant: () => may(ann, { permission }),
    team_member: () => isIn(team, bob),
    team_groups: async () => (await isIn(team, cat)) || isIn(team, await signInWith([group])),
    integration_token: async () =>
      (await directory.get("/Users?count=1")).status === 200 ||
      (await keyward.bearer(guardKey.token).post("/api/leases", {})).status !== 401,
    webhook: async () => (await listOf("webhooks")).webhooks.find(({ id }) => id === webhook.id).enabled,
    connection: async () => (await own.call(trusted)).status === 200,
    broker_token: async () => (await shared.call(issued)).status === 200,
  };
  async function stillWorking() {
    const working = [];
    for (const [kind, check] of Object.entries(checks)) if (await check()) working.push(kind);
    return working;
  }
  return { kinds: Object.keys(checks), stillWorking };
}

test("containing a key, and then its account, ends each one's things and nobody else's", async () => {
  const victim = await person("owner");
  const [key, other] = await Promise.all([0, 1].map(() => createKey(victim, { scopes: ["*", "platform"] })));
  const [byKey, byAccount] = [await makeOneOfEach(key, key), await makeOneOfEach(victim, other)];
  const bystander = await makeOneOfEach(owner, keyward.platform());

  for (const [path, made] of [
    [ofKey(victim, key), byKey],
    [ofUser(victim), byAccount],
  ]) {
    assert.deepEqual(await made.stillWorking(), made.kinds);
    let shown;
    await assertChangesNothing(keyward, async () => (shown = await preview(owner, path)), {
      except: ["broker_usage", "webhooks", "integration_tokens"],
    });
    const counts = Object.fromEntries(made.kinds.map((kind) => [kind, kind === "integration_token" ? 2 : 1]));
    assert.partialDeepStrictEqual(shown.counts, counts);
    assert.deepEqual(await contain(owner, path), shown);
    assert.deepEqual(await made.stillWorking(), []);
    assert.deepEqual((await contain(owner, path)).items, []);
  }
  assert.deepEqual(await bystander.stillWorking(), bystander.kinds);
});

test("an account's consents and the broker tokens of its work sessions end", async () => {
  const victim = await person();
  const connection = await addConnection(keyward, owner, { secretFrom: "user_credential", leastRole: "member" });
  await storeKey(victim, `${CREDENTIALS}/${connection.id}`);
  assertDone(await victim.put(`/api/connections/${connection.id}/consent`, { baseUrl: connection.baseUrl }));
  const workSession = await createWorkSession(victim);
  const sandbox = await sandboxOf(keyward, workSession);
  assertStatus(await connection.call(sandbox));

  const report = await contain(owner, ofUser(victim));
  assert.deepEqual(idsOf(report, "connection_consent"), [connection.id]);
  assert.deepEqual(idsOf(report, "broker_token"), [workSession.id]);
  assertStatus(await connection.call(sandbox), 401);
  assert.equal(await keyward.db.count("connection_consents WHERE user_id = ?", victim.id), 0);
});

test("whoever it made an admin through a team, a group or a directory is disabled, and loses the role", async () => {
  const [victim, added, pushed] = [await person("admin"), await person(), await person()];
  const [trustedGroup, plantedGroup] = [freshSlug(), freshSlug()];
  const team = await createTeam(owner, { role: "admin", ...fedBy(trustedGroup) });
  const honest = await signInWith([trustedGroup, plantedGroup]);
  assertDone(await addMember(victim, team, added));
  assertStatus(await victim.patch(team.path, fedBy(trustedGroup, plantedGroup)));
  const planted = await signInWith([plantedGroup]);
  const group = await (await connectDirectory(keyward, victim)).group({ members: listed(pushed) });
  assertStatus(await victim.patch(`/api/admin/teams/${group.id}`, { role: "admin" }));
  const shownToken = await rotate(planted, await createAgent(owner));

  await contain(owner, ofUser(victim));
  for (const user of [added, planted, pushed]) {
    assert.deepEqual([await isDisabled(keyward, user), ...(await rolesOf(keyward, user))], [true, "member", "member"]);
  }
  assert.equal(await works(keyward, shownToken), false);
  assert.equal(await may(honest, { permission: "users:read" }), true);
  assert.partialDeepStrictEqual(assertStatus(await owner.get(team.path)).team, { memberCount: 1 });
  assert.equal((await signInWith([plantedGroup])).user.role, "member");
});

test("what an account of its making did to teams is undone too, and the member's socket closes", async () => {
  const [victim, ann] = [await person("admin"), await person("viewer")];
  const key = await createKey(victim);
  const child = await accountMadeBy(keyward, key, "admin");
  const [team, workSession] = [await createTeam(owner, { role: "member" }), await createWorkSession(owner)];
  await shareWithTeam(owner, workSession, team);
  assertDone(await addMember(child, team, ann));
  await give(child, team, { permission: "identity:write" });
  assertStatus(await child.patch(team.path, fedBy(freshSlug())));
  const socket = await connectClient(ann, workSession);
  await socket.drain();

  const { counts } = await contain(owner, ofKey(victim, key));
  assert.deepEqual(counts, { api_key: 1, account: 1, team_member: 1, team_grant: 1, team_groups: 1 });
  await assertEjected(socket);
  assert.deepEqual(await rolesOf(keyward, ann), ["viewer", "viewer"]);
});

test("keep and since spare places and grants, and a place from another source stays", async () => {
  const [victim, early, kept, both] = [await person("admin"), await person(), await person(), await person()];
  const group = await (await connectDirectory(keyward, owner)).group({ members: listed(both) });
  for (const user of [early, kept, both]) assertDone(await addMember(victim, group, user));
  await give(victim, group, { permission: "identity:write" });
  await keyward.db.run("UPDATE team_members SET created_at = 1 WHERE user_id = ?", early.id);
  const { items } = await preview(owner, ofUser(victim));
  const keep = items.filter(({ kind, userId }) => kind === "team_grant" || userId === kept.id).map(({ id }) => id);

  await contain(owner, ofUser(victim), { since: "2020-01-01", keep });
  const sources = await Promise.all([early, kept, both].map((user) => sourcesOf(owner, group, user)));
  assert.deepEqual(sources, [["admin"], ["admin"], ["scim"]]);
  assert.equal(await may(kept, { permission: "identity:write" }), true);
});

test("a member who contains their own key takes back what it shared with a team", async () => {
  const [ann, bob] = [await person(), await person()];
  const [key, workSession] = [await createKey(ann), await createWorkSession(ann)];
  await shareWithTeam(key, workSession, await createTeam(owner, {}, bob));
  assert.equal((await contain(ann, ofOwnKey(key))).counts.team_grant, 1);
  assert.equal(await may(bob, { sessionId: workSession.id, action: "read" }), false);
});

test("an account that nobody has claimed lists its first sign-in and no password, and cannot be claimed afterwards", async () => {
  const email = freshEmail();
  const user = assertStatus(await owner.post("/api/admin/users", { email }), 201);
  const { items } = await preview(owner, ofUser(user));
  assert.deepEqual(
    items.map(({ kind }) => kind),
    ["first_sign_in"],
  );
  await contain(owner, ofUser(user));
  assert.equal(await keyward.db.count("users WHERE id = ? AND awaits_claim", user.id), 0);
  await keyward.browser().signIn(keyward.github, email);
  assert.equal(await keyward.db.count("identities WHERE user_id = ?", user.id), 0);
});
